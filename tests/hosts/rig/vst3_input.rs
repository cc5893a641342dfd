//! A block's inputs as a VST3 host passes them, with the numbers that its specification gives.

use catgut::event::Expression;
use nice_plug::wrapper::vst3::vst3::ComPtr;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::ProcessContext_::StatesAndFlags_::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::kResultOk;

use super::vst3::Vst3Audio;
use super::vst3_lists::Queue;
use super::{Address, Input, Time};

pub struct Batch {
    /// A system-exclusive event only points to its bytes, so the inputs must outlive these.
    pub events: Vec<Event>,
    pub queues: Vec<Queue>,
    pub context: ProcessContext,
}

impl Batch {
    pub fn new(inputs: &[(u32, Input)], plugin: &Vst3Audio) -> Self {
        let mut batch = Self {
            events: Vec::new(),
            queues: Vec::new(),
            // SAFETY: a context is plain data.
            context: unsafe { std::mem::zeroed() },
        };
        for &(frame, ref input) in inputs {
            match *input {
                Input::Position(param, position) => {
                    let id = plugin.ids[param as usize];
                    if position.is_finite() {
                        batch.hold_until(frame, id, &plugin.controller);
                    }
                    batch.point(frame, id, position);
                }
                Input::Ramp(param, position) => {
                    batch.point(frame, plugin.ids[param as usize], position)
                }
                Input::Point(id, position) => batch.point(frame, id, position),
                Input::Tempo(tempo) => {
                    (batch.context.state, batch.context.tempo) = (kTempoValid as _, tempo)
                }
                Input::Transport(time) if frame == 0 => batch.transport(time),
                Input::Transport(_) => {}
                Input::Midi(message) => batch.midi(frame, message, plugin),
                _ => batch.event(frame, input),
            }
        }
        batch
    }

    fn transport(&mut self, time: Time) {
        let (context, flag) = (
            &mut self.context,
            |is_set, flag| if is_set { flag } else { 0 },
        );
        context.state = (kTempoValid
            | kProjectTimeMusicValid
            | kBarPositionValid
            | kTimeSigValid
            | flag(time.is_playing, kPlaying)
            | flag(time.looped.is_some(), kCycleActive | kCycleValid)) as _;
        (context.tempo, context.projectTimeMusic) = (time.tempo, time.position);
        context.barPositionMusic = time.bar_start;
        [context.timeSigNumerator, context.timeSigDenominator] = time.meter.map(i32::from);
        [context.cycleStartMusic, context.cycleEndMusic] = time.looped.unwrap_or_default();
    }

    /// Points are joined by lines, so a jump starts with one for the old value, a frame before.
    fn hold_until(&mut self, frame: u32, id: ParamID, controller: &ComPtr<IEditController>) {
        let queue = self.queues.iter().find(|queue| queue.0 == id);
        // SAFETY: the call takes no pointer.
        let at_start = || (-1, unsafe { controller.getParamNormalized(id) });
        let (last_frame, value) = queue.map_or_else(at_start, |queue| *queue.1.last().unwrap());
        if frame as i32 > last_frame + 1 {
            self.point(frame - 1, id, value);
        }
    }

    fn point(&mut self, frame: u32, id: ParamID, value: f64) {
        match self.queues.iter_mut().find(|queue| queue.0 == id) {
            Some(queue) => queue.1.push((frame as i32, value)),
            None => self.queues.push(Queue(id, vec![(frame as i32, value)])),
        }
    }

    fn midi(&mut self, frame: u32, [status, first, second]: [u8; 3], plugin: &Vst3Audio) {
        let note = Address::new(-1, (status & 15).into(), first.into());
        let unit = |byte: u8| f64::from(byte) / 127.0;
        let (controller, value) = match status >> 4 {
            0x8 => return self.event(frame, &Input::Off(note)),
            0x9 => return self.event(frame, &Input::On(note, unit(second))),
            0xa => {
                return self.event(
                    frame,
                    &Input::Express(note, Expression::Pressure, unit(second)),
                );
            }
            0xb => (first.into(), unit(second)),
            0xc => {
                if let Some(&id) = plugin.programs.get(usize::from(status & 15)) {
                    self.point(frame, id, unit(first));
                }
                return;
            }
            0xd => (128, unit(first)),
            0xe => (
                129,
                (f64::from(second) * 128.0 + f64::from(first)) / 16_383.0,
            ),
            _ => return,
        };
        let mut id = 0;
        // SAFETY: `id` outlives the call.
        if unsafe {
            plugin
                .mapping
                .getMidiControllerAssignment(0, note.channel, controller, &mut id)
        } == kResultOk
        {
            self.point(frame, id, value);
        }
    }

    fn event(&mut self, frame: u32, input: &Input) {
        // SAFETY: an event is plain data.
        let mut event: Event = unsafe { std::mem::zeroed() };
        let content = &mut event.__field0;
        let note_on = |note: Address, velocity, tuning| NoteOnEvent {
            channel: note.channel,
            pitch: note.key,
            tuning,
            velocity,
            length: 0,
            noteId: note.id,
        };
        match *input {
            Input::On(note, velocity) => content.noteOn = note_on(note, velocity as f32, 0.0),
            Input::Detuned(note, cents) => content.noteOn = note_on(note, 0.8, cents),
            Input::Off(note) => {
                event.r#type = 1;
                content.noteOff = NoteOffEvent {
                    channel: note.channel,
                    pitch: note.key,
                    velocity: 0.5,
                    noteId: note.id,
                    tuning: 0.0,
                };
            }
            Input::SysEx(ref message) => {
                event.r#type = 2;
                content.data = DataEvent {
                    size: message.len() as u32,
                    r#type: 0,
                    bytes: if message.is_empty() {
                        std::ptr::null()
                    } else {
                        message.as_ptr()
                    },
                };
            }
            Input::Express(note, Expression::Pressure, pressure) => {
                event.r#type = 3;
                content.polyPressure = PolyPressureEvent {
                    channel: note.channel,
                    pitch: note.key,
                    pressure: pressure as f32,
                    noteId: note.id,
                };
            }
            Input::Express(note, kind, value) => {
                let (type_id, value) = expression(kind, value);
                event.r#type = 4;
                content.noteExpressionValue = NoteExpressionValueEvent {
                    typeId: type_id,
                    noteId: note.id,
                    value,
                };
            }
            _ => unreachable!("VST3 has no {input:?}"),
        }
        event.sampleOffset = frame as i32;
        self.events.push(event);
    }
}

fn expression(kind: Expression, value: f64) -> (u32, f64) {
    match kind {
        Expression::Volume => (0, value / 4.0),
        Expression::Pan => (1, (value + 1.0) / 2.0),
        Expression::Tuning => (2, value / 240.0 + 0.5),
        Expression::Vibrato => (3, value),
        Expression::Swell => (4, value),
        Expression::Timbre => (5, value),
        _ => unreachable!("VST3 has no {kind:?}"),
    }
}
