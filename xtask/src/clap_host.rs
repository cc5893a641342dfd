//! A small CLAP host, for the demo and for the tests in `tests/hosts`.

use std::error::Error;
use std::ffi::CString;
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, ThreadId};

use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::state::{HostState, HostStateImpl};
use clack_host::events::event_types::{MidiEvent, TransportEvent};
use clack_host::prelude::*;
use clack_host::process::StartedPluginAudioProcessor;

/// The outcome of a call into the plugin.
pub type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

/// The longest block that [`Plugin::start`] promises.
pub const MOST_FRAMES: usize = 8192;

/// The host's side of one instance.
#[derive(Default)]
pub struct Host {
    wants_callback: AtomicBool,
    /// What else the plugin has called, and from which thread.
    pub calls: Mutex<Vec<(&'static str, ThreadId)>>,
}

impl Host {
    fn log(&self, name: &'static str) {
        if let Ok(mut calls) = self.calls.lock() {
            calls.push((name, thread::current().id()));
        }
    }
}

impl SharedHandler<'_> for Host {
    fn request_restart(&self) {}
    fn request_process(&self) {
        self.log("request_process");
    }
    fn request_callback(&self) {
        self.wants_callback.store(true, Ordering::Relaxed);
    }
}

impl HostGuiImpl for Host {
    fn request_resize(&self, _: GuiSize) -> std::result::Result<(), HostError> {
        Ok(())
    }
    fn request_show(&self) -> std::result::Result<(), HostError> {
        Ok(())
    }
    fn request_hide(&self) -> std::result::Result<(), HostError> {
        Ok(())
    }
    fn resize_hints_changed(&self) {}
    fn closed(&self, _: bool) {}
}

/// The part of the host that only its main thread may call.
pub struct MainThread<'a>(&'a Host);

impl<'a> MainThreadHandler<'a> for MainThread<'a> {}

impl HostStateImpl for MainThread<'_> {
    fn mark_dirty(&self) {
        self.0.log("mark_dirty");
    }
}

impl HostHandlers for Host {
    type Shared<'a> = Self;
    type MainThread<'a> = MainThread<'a>;
    type AudioProcessor<'a> = ();

    fn declare_extensions(extensions: &mut HostExtensions<Self>, _: &Self) {
        extensions.register::<HostGui>().register::<HostState>();
    }
}

/// Loads a bundle.
pub fn load(bundle: &Path) -> Result<PluginEntry> {
    let library = match bundle.join("Contents/MacOS/Catgut") {
        inside if inside.exists() => inside,
        _ => bundle.to_owned(),
    };
    // SAFETY: this is the project's own plugin, whose start-up code has no preconditions.
    Ok(unsafe { PluginEntry::load(library) }?)
}

/// The main thread's half of an instance.
pub struct Plugin {
    /// The instance itself.
    pub instance: PluginInstance<Host>,
    /// Its parameters.
    pub params: PluginParams,
}

impl Plugin {
    /// An instance of the first plugin in a bundle.
    pub fn new(entry: &PluginEntry) -> Result<Self> {
        let factory = entry.get_plugin_factory().ok_or("no plugin factory")?;
        let descriptor = factory.plugin_descriptors().next().ok_or("no plugin")?;
        let id = descriptor.id().ok_or("no plugin id")?;
        let info = HostInfo::new("Catgut's own host", "Catgut", "", "1")?;
        let instance = PluginInstance::<Host>::new(
            |_| Host::default(),
            |host| MainThread(host),
            entry,
            id,
            &info,
        )?;
        let params = instance.plugin_shared_handle().get_extension();
        let params = params.ok_or("no parameters")?;
        Ok(Self { instance, params })
    }

    /// The number of the parameter that players know by this name, and the top of its range.
    pub fn range(&mut self, name: &str) -> Result<(ClapId, f64)> {
        let (plugin, mut buffer) = (self.instance.plugin_handle(), ParamInfoBuffer::new());
        let found = (0..self.params.count(&plugin)).find_map(|index| {
            let info = self.params.get_info(&plugin, index, &mut buffer)?;
            (info.name == name.as_bytes()).then_some((info.id, info.max_value))
        });
        Ok(found.ok_or_else(|| format!("no parameter {name}"))?)
    }

    /// The value that some text in the host's value field stands for.
    pub fn parse(&mut self, id: ClapId, text: &str) -> Option<f64> {
        let text = CString::new(text).ok()?;
        (self.params).text_to_value(&self.instance.plugin_handle(), id, &text)
    }

    /// Activates the instance, and returns the audio thread's half.
    pub fn start(&mut self, sample_rate_hz: f64) -> Result<Processor> {
        let configuration = PluginAudioConfiguration {
            sample_rate: sample_rate_hz,
            min_frames_count: 1,
            max_frames_count: MOST_FRAMES as u32,
        };
        let stopped = self.instance.activate(|_, _| (), configuration)?;
        // Its start is written to, so that the host's page faults are not taken for the plugin's.
        let mut sent = EventBuffer::with_capacity(MOST_FRAMES);
        (0..512).for_each(|_| sent.push(&MidiEvent::new(0, 0, [0; 3])));
        sent.clear();
        Ok(Processor {
            started: stopped
                .start_processing()
                .map_err(|error| error.to_string())?,
            transport: None,
            ports: AudioPorts::with_capacity(2, 1),
            sent,
        })
    }

    /// Does what the plugin has asked of the main thread.
    pub fn idle(&mut self) {
        let take = |host: &Host| host.wants_callback.swap(false, Ordering::Relaxed);
        if self.instance.access_shared_handler(take) {
            self.instance.call_on_main_thread_callback();
        }
    }

    /// Deactivates the instance.
    pub fn stop(&mut self, processor: Processor) {
        self.instance
            .deactivate(processor.started.stop_processing());
    }
}

/// The audio thread's half of an instance.
pub struct Processor {
    /// The processor itself.
    pub started: StartedPluginAudioProcessor<Host>,
    /// What the plugin sent during the last block.
    pub sent: EventBuffer,
    /// The transport at the start of the next block only.
    pub transport: Option<TransportEvent>,
    ports: AudioPorts,
}

impl Processor {
    /// Fills one block, without allocating.
    pub fn process(
        &mut self,
        events: &EventBuffer,
        block: [&mut [f32]; 2],
    ) -> Result<ProcessStatus> {
        let mut output = self.ports.with_output_buffers([AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_output_only(block.into_iter()),
        }]);
        self.sent.clear();
        let (input, events) = (InputAudioBuffers::empty(), events.as_input());
        let sent = &mut self.sent.as_output();
        let transport = self.transport.take();
        Ok((self.started).process(&input, &mut output, &events, sent, None, transport.as_ref())?)
    }
}
