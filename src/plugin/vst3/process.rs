//! VST3's audio callback. A host gives a list of events and a queue for each parameter that moves, and
//! this merges them in order of time.

use std::sync::{Arc, Mutex};

use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::{kResultFalse, kResultOk, tresult};

use super::events::{self, Translator};
use super::lists;
use crate::params::Parameters;
use crate::plugin::cue::{self, Cue};
use crate::plugin::performer::Block;
use crate::plugin::stage::Stage;

/// The most entries that are put in order at once. Further ones in the same block act late.
const CAPACITY: usize = 16_384;

pub(super) struct Processor {
    stage: Arc<Stage>,
    /// Only the audio thread uses it, so it is always free.
    merger: Mutex<Merger>,
}

struct Merger {
    entries: Vec<Entry>,
    translator: Translator,
}

#[derive(Clone, Copy)]
struct Entry {
    frame: u32,
    /// Orders the entries of one frame: each queue's first point, then each one's second, and so on,
    /// which is how a registered parameter was sent. Notes come last, to start with the new values.
    turn: u32,
    arrival: usize,
    content: Content,
}

#[derive(Clone, Copy)]
enum Content {
    Point(ParamID, ParamValue),
    /// An index in the list of events.
    Event(i32),
}

impl Processor {
    pub(super) fn new(params: Arc<Parameters>, stage: Arc<Stage>) -> Self {
        let merger = Mutex::new(Merger {
            entries: Vec::with_capacity(CAPACITY),
            translator: Translator::new(params),
        });
        Self { stage, merger }
    }

    /// Each pointer in `call` must be null or valid, and its output ours to fill.
    pub(super) unsafe fn process(&self, call: &ProcessData) -> tresult {
        let Ok(mut merger) = self.merger.try_lock() else {
            return kResultFalse;
        };
        // SAFETY: the caller's promise; the plugin offers only 32-bit samples.
        let (channels, context, output) = unsafe {
            let bus = call.outputs.as_mut().filter(|_| call.numOutputs > 0);
            let channels = bus.map_or_else(Default::default, |bus| {
                bus.silenceFlags = 0;
                let [count, frames] = [bus.numChannels, call.numSamples].map(|n| n.max(0) as usize);
                cue::stereo(bus.__field0.channelBuffers32, count, frames)
            });
            let output = ComRef::from_raw(call.outputEvents);
            (channels, call.processContext.as_ref(), output)
        };
        let mut send = |frame, report| {
            if let Some((output, mut event)) = output.zip(events::for_host(frame, report)) {
                // SAFETY: the list is the host's. If it refuses, it offers no other way.
                unsafe { output.addEvent(&mut event) };
            }
        };
        let outcome = self.stage.play(channels, &mut send, |block| {
            if let Some(tempo) = context.and_then(events::tempo) {
                block.cue(0, tempo);
            }
            // SAFETY: the caller's promise.
            unsafe { merger.merge(call, block) };
        });
        outcome.map_or(kResultFalse, |_| kResultOk)
    }
}

impl Merger {
    /// The lists in `call` must be null or valid.
    unsafe fn merge(&mut self, call: &ProcessData, block: &mut Block) {
        // SAFETY: the caller's promise.
        let (changes, list) = unsafe {
            let changes = ComRef::from_raw(call.inputParameterChanges);
            (changes, ComRef::from_raw(call.inputEvents))
        };
        let mut add = |frame: i32, turn, content| {
            if self.entries.len() == CAPACITY {
                self.play(list, block);
            }
            self.entries.push(Entry {
                frame: frame.max(0) as u32,
                turn,
                arrival: self.entries.len(),
                content,
            });
        };
        for queue in changes.into_iter().flat_map(lists::queues) {
            let (mut last_frame, mut turn) = (None, 0);
            for (id, frame, value) in lists::points(queue) {
                turn = if last_frame.replace(frame) == Some(frame) {
                    turn + 1
                } else {
                    0
                };
                add(frame, turn, Content::Point(id, value));
            }
        }
        for (index, event) in list.into_iter().flat_map(lists::events) {
            add(event.sampleOffset, u32::MAX, Content::Event(index));
        }
        self.play(list, block);
    }

    fn play(&mut self, list: Option<ComRef<IEventList>>, block: &mut Block) {
        (self.entries).sort_unstable_by_key(|entry| (entry.frame, entry.turn, entry.arrival));
        for entry in self.entries.drain(..) {
            let act = |cue: Cue| block.cue(entry.frame, cue);
            match entry.content {
                Content::Point(id, value) => {
                    self.translator.point(id, value).into_iter().for_each(act)
                }
                Content::Event(index) => {
                    if let Some(event) = list.and_then(|list| lists::event_at(list, index)) {
                        // SAFETY: the event is the host's, from this call.
                        unsafe { self.translator.event(&event, act) };
                    }
                }
            }
        }
    }
}
