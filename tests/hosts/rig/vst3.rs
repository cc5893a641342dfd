//! The VST3 bundle in a small host. pedalboard, in `python/`, can send neither note ids nor expressions.

use std::io::Cursor;
use std::mem::zeroed;
use std::ptr::null_mut;
use std::sync::LazyLock;

use catgut::patch::Parameter;
use libloading::Library;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{ComPtr, ComWrapper, Interface as _};

use super::vst3_input::Batch;
use super::vst3_lists::{Changes, Events, Stream, lend};
use super::{Audio, Format, Input, MOST_FRAMES, Outcome, watch};

static LIBRARY: LazyLock<Library> = LazyLock::new(|| {
    // SAFETY: this is the project's own plugin, whose start-up code has no preconditions.
    unsafe { Library::new(super::library("Catgut.vst3")) }.unwrap()
});

pub struct Vst3 {
    pub class_id: [u8; 16],
    pub component: ComPtr<IComponent>,
    controller: ComPtr<IEditController>,
    ids: Vec<ParamID>,
}

pub struct Vst3Audio {
    processor: ComPtr<IAudioProcessor>,
    mapping: ComPtr<IMidiMapping>,
    ids: Vec<ParamID>,
}

#[track_caller]
fn succeed(outcome: tresult) {
    assert_eq!(outcome, kResultOk);
}

fn stream(bytes: &[u8]) -> ComWrapper<Stream> {
    ComWrapper::new(Stream(Cursor::new(bytes.to_vec()).into()))
}

impl Vst3 {
    /// All that the plugin declares, hidden parameters too.
    fn declared(&self) -> impl Iterator<Item = ParameterInfo> {
        // SAFETY: the structure is plain data, for the plugin to fill.
        (0..).map_while(|index| unsafe {
            let mut info: ParameterInfo = zeroed();
            (self.controller.getParameterInfo(index, &mut info) == kResultOk).then_some(info)
        })
    }

    /// Each hidden parameter's number, with its default and its present position.
    pub fn hidden(&self) -> Vec<(ParamID, [f64; 2])> {
        // SAFETY: the call takes no pointer.
        let position = |id| unsafe { self.controller.getParamNormalized(id) };
        (self.declared().filter(is_hidden))
            .map(|info| (info.id, [info.defaultNormalizedValue, position(info.id)]))
            .collect()
    }
}

fn is_hidden(info: &ParameterInfo) -> bool {
    info.flags & ParameterInfo_::ParameterFlags_::kIsHidden != 0
}

impl Format for Vst3 {
    type Audio = Vst3Audio;

    fn new() -> Self {
        // SAFETY: these are VST3's calls in VST3's order, and its structures are plain data.
        let (class_id, component) = unsafe {
            let get =
                LIBRARY.get::<extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory");
            let factory = ComPtr::from_raw(get.unwrap()()).unwrap();
            let (mut class, mut made): (PClassInfo, _) = (zeroed(), null_mut());
            succeed(factory.getClassInfo(0, &mut class));
            let interface = IComponent::IID.as_ptr().cast();
            succeed(factory.createInstance(class.cid.as_ptr(), interface, &mut made));
            let component = ComPtr::<IComponent>::from_raw(made.cast()).unwrap();
            succeed(component.initialize(null_mut()));
            (class.cid.map(|byte| byte.to_ne_bytes()[0]), component)
        };
        let mut plugin = Self {
            class_id,
            controller: component.cast().unwrap(),
            component,
            ids: Vec::new(),
        };
        plugin.ids = plugin.parameters().iter().map(|named| named.1).collect();
        plugin
    }

    fn parameters(&mut self) -> Vec<(String, u32)> {
        let name = |title: String128| {
            String::from_utf16_lossy(&title)
                .trim_end_matches('\0')
                .to_owned()
        };
        (self.declared().take_while(|info| !is_hidden(info)))
            .map(|info| (name(info.title), info.id))
            .collect()
    }

    fn position(&mut self, param: Parameter) -> f64 {
        // SAFETY: the call takes no pointer.
        unsafe { self.controller.getParamNormalized(self.ids[param as usize]) }
    }

    fn parse(&mut self, param: Parameter, text: &str) -> Option<f64> {
        let mut text: Vec<u16> = text.encode_utf16().chain([0]).collect();
        let (id, mut position) = (self.ids[param as usize], 0.0);
        // SAFETY: the text ends in a zero.
        let outcome = unsafe {
            (self.controller).getParamValueByString(id, text.as_mut_ptr(), &mut position)
        };
        (outcome == kResultOk).then_some(position)
    }

    fn save(&mut self) -> Vec<u8> {
        let stream = stream(&[]);
        // SAFETY: the stream outlives the call.
        succeed(unsafe { self.component.getState(lend(&stream)) });
        stream.0.take().into_inner()
    }

    fn load(&mut self, state: &[u8]) -> bool {
        // SAFETY: the stream outlives the call.
        unsafe { self.component.setState(lend(&stream(state))) == kResultOk }
    }

    fn start(&mut self, rate_hz: f64) -> Vst3Audio {
        let processor: ComPtr<IAudioProcessor> = self.component.cast().unwrap();
        // SAFETY: these are VST3's calls in VST3's order. Zero stands for real time and 32 bits.
        unsafe {
            succeed(processor.setupProcessing(&mut ProcessSetup {
                maxSamplesPerBlock: MOST_FRAMES as i32,
                sampleRate: rate_hz,
                ..zeroed()
            }));
            succeed(self.component.setActive(1));
            succeed(processor.setProcessing(1));
        }
        Vst3Audio {
            processor,
            mapping: self.component.cast().unwrap(),
            ids: self.ids.clone(),
        }
    }

    fn stop(&mut self, audio: Vst3Audio) {
        // SAFETY: the calls take no pointer.
        unsafe {
            succeed(audio.processor.setProcessing(0));
            succeed(self.component.setActive(0));
        }
    }
}

impl Audio for Vst3Audio {
    fn process(&mut self, inputs: &[(u32, Input)], block: [&mut [f32]; 2]) -> Outcome {
        let batch = Batch::new(inputs, &self.ids, &self.mapping);
        let changes = ComWrapper::new(Changes(
            batch.queues.into_iter().map(ComWrapper::new).collect(),
        ));
        let events = ComWrapper::new(Events(batch.events));
        let (frames, mut channels) = (block[0].len(), block.map(<[f32]>::as_mut_ptr));
        // SAFETY: the structures are plain data, and all that they point to outlives the call.
        unsafe {
            let mut context: ProcessContext = zeroed();
            if let Some(tempo) = batch.tempo {
                (context.state, context.tempo) =
                    (ProcessContext_::StatesAndFlags_::kTempoValid as _, tempo);
            }
            let mut bus: AudioBusBuffers = zeroed();
            (bus.numChannels, bus.__field0.channelBuffers32) = (2, channels.as_mut_ptr());
            let mut call = ProcessData {
                numSamples: frames as i32,
                // This is how hosts pass on events without audio.
                numOutputs: (frames > 0).into(),
                outputs: &mut bus,
                inputParameterChanges: lend(&changes),
                inputEvents: lend(&events),
                processContext: &mut context,
                ..zeroed()
            };
            succeed(watch::real_time(|| self.processor.process(&mut call)));
        }
        Outcome::default()
    }

    fn reset(&mut self) {
        // SAFETY: the calls take no pointer.
        let outcomes =
            watch::real_time(|| [0, 1].map(|is_on| unsafe { self.processor.setProcessing(is_on) }));
        assert_eq!(outcomes, [kResultOk; 2]);
    }
}
