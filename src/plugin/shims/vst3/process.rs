//! VST3's audio callback. A host gives a list of events and a queue for each parameter that moves, and
//! this merges them in order of time.
//!
//! The framework's callback drops the notes of an empty block, remembers 32 note ids, swaps two note
//! expressions, ignores a note's own tuning, and wakes another thread for every parameter that moves.
//!
//! Needed by `events_outside_the_block_or_out_of_order_are_not_lost`,
//! `a_held_note_keeps_its_id_while_many_others_pass`, `volume_and_expression_set_one_notes_level`,
//! `brightness_changes_the_tone_and_not_the_level`, `a_notes_own_tuning_adds_to_its_expression`,
//! `fifteen_mpe_notes_bend_each_on_its_own`, `the_host_hears_of_a_program_change`,
//! `keys_and_channels_out_of_range_name_no_note`, `a_flood_of_events_loses_none`,
//! `sixteen_instances_on_four_threads_sound_as_each_does_alone` and
//! `the_audio_thread_never_waits_for_a_thread_that_saves_and_loads`.

use std::sync::{Arc, Mutex};

use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::{kResultFalse, kResultOk, tresult};

use super::events::{self, Translator};
use super::ramps::{Ramp, Ramps};
use super::{lists, programs, transport};
use crate::dsp::resident;
use crate::params::Parameters;
use crate::patch::Kind;
use crate::plugin::HostTime;
use crate::plugin::events::{HostEvent, OutputEvent};
use crate::plugin::processor::Block;
use crate::plugin::shared::SharedProcessor;
use crate::plugin::shims::stereo;

/// The most entries that are put in order at once. Further ones in the same block act late.
const CAPACITY: usize = 16_384;

pub(super) struct Callback {
    params: Arc<Parameters>,
    processor: Arc<SharedProcessor>,
    /// Only the audio thread uses it, so it is always free.
    merger: Mutex<Merger>,
}

struct Merger {
    entries: Vec<Entry>,
    translator: Translator,
    ramps: Ramps,
}

#[derive(Clone, Copy)]
struct Entry {
    frame: u32,
    /// Orders the entries of one frame: each queue's first point, then each one's second, and so on,
    /// which is how a registered parameter was sent. Then come programs, after their banks, and last
    /// notes, to start with the new values.
    turn: u32,
    arrival: usize,
    content: Content,
}

#[derive(Clone, Copy)]
enum Content {
    Point(ParamID, ParamValue),
    Ramp(Ramp),
    LoopStart(HostTime),
    /// An index in the list of events.
    Event(i32),
}

impl Callback {
    pub(super) fn new(params: Arc<Parameters>, processor: Arc<SharedProcessor>) -> Self {
        let merger = Mutex::new(Merger {
            entries: resident::list(CAPACITY),
            translator: Translator::new(Arc::clone(&params)),
            ramps: Ramps::new(),
        });
        Self {
            params,
            processor,
            merger,
        }
    }

    /// Each pointer in `call` must be null or valid, and its output ours to fill.
    pub(super) unsafe fn process(&self, call: &ProcessData) -> tresult {
        let Ok(mut merger) = self.merger.try_lock() else {
            return kResultFalse;
        };
        // SAFETY: the caller's promise; the plugin offers only 32-bit samples.
        let (channels, notes, changes) = unsafe {
            let bus = call.outputs.as_mut().filter(|_| call.numOutputs > 0);
            let channels = bus.map_or_else(Default::default, |bus| {
                bus.silenceFlags = 0;
                let [count, frames] = [bus.numChannels, call.numSamples].map(|n| n.max(0) as usize);
                stereo(bus.__field0.channelBuffers32, count, frames)
            });
            let changes = ComRef::from_raw(call.outputParameterChanges);
            (channels, ComRef::from_raw(call.outputEvents), changes)
        };
        let mut send = |frame, output| {
            if let (OutputEvent::Position(param, position), Some(changes)) = (output, changes) {
                lists::add_point(changes, self.params.host_id(param), frame, position.into());
            } else if let Some((notes, mut event)) = notes.zip(events::for_host(frame, output)) {
                // SAFETY: the list is the host's. If it refuses, it offers no other way.
                unsafe { notes.addEvent(&mut event) };
            }
        };
        // SAFETY: the caller's promise.
        let feed = |block: &mut Block| unsafe { merger.merge(call, block) };
        let outcome = self.processor.process(channels, &mut send, feed);
        outcome.map_or(kResultFalse, |_| kResultOk)
    }
}

impl Merger {
    /// The lists and the context in `call` must be null or valid.
    unsafe fn merge(&mut self, call: &ProcessData, block: &mut Block) {
        // SAFETY: the caller's promise.
        let (changes, list, context) = unsafe {
            let changes = ComRef::from_raw(call.inputParameterChanges);
            (
                changes,
                ComRef::from_raw(call.inputEvents),
                call.processContext.as_ref(),
            )
        };
        if let Some(context) = context {
            block.handle(0, HostEvent::Transport(transport::host_time(context)));
        }
        let loop_start = context.and_then(|it| transport::loop_start(it, block.sample_rate_hz()));
        let loop_start = loop_start.filter(|start| (start.0 as usize) < block.frames());

        let params = Arc::clone(&self.translator.params);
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
        if let Some((frame, time)) = loop_start {
            add(frame as i32, 0, Content::LoopStart(time));
        }
        for queue in changes.into_iter().flat_map(lists::queues) {
            add_queue(queue, &params, &mut add);
        }
        for (index, event) in list.into_iter().flat_map(lists::events) {
            add(event.sampleOffset, u32::MAX, Content::Event(index));
        }
        self.play(list, block);
    }

    fn play(&mut self, list: Option<ComRef<IEventList>>, block: &mut Block) {
        (self.entries).sort_unstable_by_key(|entry| (entry.frame, entry.turn, entry.arrival));
        for entry in self.entries.drain(..) {
            self.ramps.run_until(entry.frame, block);
            let mut act = |event: HostEvent| block.handle(entry.frame, event);
            match entry.content {
                Content::Point(id, value) => {
                    self.translator.point(id, value).into_iter().for_each(act)
                }
                Content::Ramp(ramp) => self.ramps.start(ramp),
                Content::LoopStart(time) => act(HostEvent::Transport(time)),
                Content::Event(index) => {
                    if let Some(event) = list.and_then(|list| lists::event_at(list, index)) {
                        // SAFETY: the event is the host's, from this call.
                        unsafe { self.translator.event(&event, act) };
                    }
                }
            }
        }
        self.ramps.clear();
    }
}

/// Adds a queue's points, and for a continuous control the ramps that lead to them.
fn add_queue(
    queue: ComRef<IParamValueQueue>,
    params: &Parameters,
    add: &mut impl FnMut(i32, u32, Content),
) {
    let id = lists::parameter_id(queue);
    let param = params.find_by_host_id(id);
    let continuous = param.filter(|param| matches!(param.spec().kind, Kind::Number { .. }));
    let mut from = (
        -1,
        param.map_or(0.0, |param| params.get(param).position().into()),
    );
    let mut turn = 0;
    for (frame, value) in lists::points(queue).filter(|point| point.1.is_finite()) {
        let to = (frame.max(0), value.clamp(0.0, 1.0));
        turn = match programs::channel_of(id) {
            Some(_) => u32::MAX - 1,
            None if to.0 == from.0 => turn + 1,
            None => 0,
        };
        if let Some(ramp) = continuous
            .map(|param| Ramp { param, from, to })
            .filter(Ramp::is_gradual)
        {
            add(from.0 + 1, 0, Content::Ramp(ramp));
        }
        add(frame, turn, Content::Point(id, value));
        from = to;
    }
}
