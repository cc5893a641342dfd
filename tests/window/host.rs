//! A CLAP host that puts the editor in a window of its own, while another thread plays the sound.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::Duration;

use clack_extensions::gui::{
    self, GuiApiType, GuiConfiguration, GuiSize, HostGui, HostGuiImpl, PluginGui,
};
use clack_host::events::spaces::CoreEventSpace;
use clack_host::prelude::*;
use clack_host::process::StoppedPluginAudioProcessor as Stopped;
use x11rb::protocol::xproto::Window;

use crate::desktop::{Desktop, wait_for, wait_until};
use crate::tape::{RATE_HZ, Sent, Tape};

const BLOCK_FRAMES: usize = 480;

#[derive(Default)]
pub struct Requests {
    wants_callback: AtomicBool,
    size: Mutex<Option<GuiSize>>,
}

impl SharedHandler<'_> for Requests {
    fn request_callback(&self) {
        self.wants_callback.store(true, Ordering::Relaxed);
    }
    fn request_process(&self) {}
    fn request_restart(&self) {}
}

impl HostGuiImpl for Requests {
    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        *self.size.lock().unwrap() = Some(size);
        Ok(())
    }
    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }
    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }
    fn resize_hints_changed(&self) {}
    fn closed(&self, _: bool) {}
}

impl HostHandlers for Requests {
    type Shared<'a> = Self;
    type MainThread<'a> = ();
    type AudioProcessor<'a> = ();

    fn declare_extensions(extensions: &mut HostExtensions<Self>, _: &Self) {
        extensions.register::<HostGui>();
    }
}

/// The bundle of `cargo xtask test`, or else the library that cargo has built beside this test.
fn plugin_path() -> PathBuf {
    match std::env::var_os("CATGUT_BUNDLES") {
        Some(folder) => PathBuf::from(folder).join("Catgut.clap"),
        None => (std::env::current_exe().unwrap()).with_file_name("libcatgut.so"),
    }
}

pub struct Host<'a> {
    /// The host's own window, which is taller than the editor.
    pub window: Window,
    pub tape: Tape,
    desktop: &'a Desktop,
    instance: PluginInstance<Requests>,
    gui: PluginGui,
    is_running: Arc<AtomicBool>,
    audio: Option<JoinHandle<Stopped<Requests>>>,
}

impl<'a> Host<'a> {
    pub fn start(desktop: &'a Desktop) -> Self {
        // SAFETY: this is the project's own plugin, whose start-up code has no preconditions.
        let entry = unsafe { PluginEntry::load(plugin_path()) }.unwrap();
        let plugins = entry.get_plugin_factory().unwrap();
        let id = plugins.plugin_descriptor(0).unwrap().id().unwrap();
        let info = HostInfo::new("Test", "Catgut", "", "1").unwrap();
        let instance = PluginInstance::new(|_| Requests::default(), |_| (), &entry, id, &info);
        let mut instance = instance.unwrap();
        let blocks = PluginAudioConfiguration {
            sample_rate: RATE_HZ,
            min_frames_count: 1,
            max_frames_count: BLOCK_FRAMES as u32,
        };
        let processor = instance.activate(|_, _| (), blocks).unwrap();
        let (tape, is_running) = (Tape::default(), Arc::new(AtomicBool::new(true)));
        let shared = (tape.clone(), Arc::clone(&is_running));
        Self {
            audio: Some(std::thread::spawn(move || {
                play(processor, &shared.0, &shared.1)
            })),
            gui: instance.plugin_shared_handle().get_extension().unwrap(),
            window: desktop.open_window([1400, 1000]),
            tape,
            desktop,
            instance,
            is_running,
        }
    }

    /// Returns the editor's window, once it has drawn itself.
    pub fn open_editor(&mut self) -> Window {
        self.create_editor();
        self.show_editor()
    }

    pub fn create_editor(&mut self) {
        let plugin = self.instance.plugin_handle();
        let embedded = GuiConfiguration {
            api_type: GuiApiType::X11,
            is_floating: false,
        };
        self.gui.create(&plugin, embedded).unwrap();
        let parent = gui::Window::from_x11_handle(self.window.into());
        // SAFETY: the window lasts as long as the desktop, which outlives the host.
        unsafe { self.gui.set_parent(&plugin, parent) }.unwrap();
    }

    pub fn show_editor(&mut self) -> Window {
        self.gui.show(&self.instance.plugin_handle()).unwrap();
        let editor = wait_for("the editor", || self.desktop.children(self.window).pop());
        wait_until("the first frame", || self.desktop.is_painted(editor));
        editor
    }

    pub fn close_editor(&mut self) {
        self.gui.destroy(&self.instance.plugin_handle());
        let is_gone = || self.desktop.children(self.window).is_empty();
        wait_until("the editor to go", is_gone);
    }

    /// Serves the plugin, and returns the size that the editor has last asked for.
    pub fn idle(&mut self) -> Option<GuiSize> {
        let take = |requests: &Requests| requests.wants_callback.swap(false, Ordering::Relaxed);
        if self.instance.access_shared_handler(take) {
            self.instance.call_on_main_thread_callback();
        }
        (self.instance).access_shared_handler(|requests| *requests.size.lock().unwrap())
    }
}

impl Drop for Host<'_> {
    fn drop(&mut self) {
        self.gui.destroy(&self.instance.plugin_handle());
        self.is_running.store(false, Ordering::Relaxed);
        if let Some(Ok(processor)) = self.audio.take().map(JoinHandle::join) {
            self.instance.deactivate(processor);
        }
    }
}

fn play(processor: Stopped<Requests>, tape: &Tape, is_running: &AtomicBool) -> Stopped<Requests> {
    let mut processor = processor.start_processing().unwrap();
    let (mut ports, mut sent) = (AudioPorts::with_capacity(2, 1), EventBuffer::new());
    let mut block = [[0.0; BLOCK_FRAMES]; 2];
    while is_running.load(Ordering::Relaxed) {
        let channels = AudioPortBufferType::f32_output_only(block.iter_mut().map(|it| &mut it[..]));
        let latency = 0;
        let mut output = ports.with_output_buffers([AudioPortBuffer { latency, channels }]);
        let (input, events) = (InputAudioBuffers::empty(), InputEvents::empty());
        sent.clear();
        let sending = &mut sent.as_output();
        (processor.process(&input, &mut output, &events, sending, None, None)).unwrap();
        let key = |key: clack_host::events::Match<u16>| key.into_specific().unwrap() as u8;
        let note = |event: &UnknownEvent| match event.as_core_event()? {
            CoreEventSpace::NoteOn(note) => Some(Sent::On(key(note.key()))),
            CoreEventSpace::NoteOff(note) => Some(Sent::Off(key(note.key()))),
            _ => None,
        };
        tape.tracks().notes.extend(sent.iter().filter_map(note));
        tape.tracks().audio.extend(block[0]);
        std::thread::sleep(Duration::from_secs_f64(BLOCK_FRAMES as f64 / RATE_HZ));
    }
    processor.stop_processing()
}
