//! The editor as a program's own window, with no host.
//!
//! The framework's standalone ties the window to one audio stream, and ends when that fails.

use std::error::Error;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, TryLockError};
use std::time::Duration;

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::{Editor as _, EditorHandle as _};
use nice_plug::prelude::{GuiContextInner, ParamPtr, Params as _, PluginApi, PluginState};

use super::{Editor, Handle};
use crate::editor::{Page, Tempo};
use crate::params::{ParameterChange, Parameters, lock};
use crate::patch::Parameter;

/// A frame takes far less than these, at a millisecond each.
const LOCK_ATTEMPTS: usize = 1000;

static HAS_LOST_DISPLAY: AtomicBool = AtomicBool::new(false);

impl Editor {
    /// Shows the window, with one more page and a tempo of its own, until it is closed.
    pub fn run_alone(&self, page: Box<dyn Page>, tempo: Tempo) -> Result<(), Box<dyn Error>> {
        {
            let mut app = lock(&self.0.app);
            app.add_page(page);
            app.session.tempo = Some(tempo);
        }
        #[cfg(all(unix, not(target_os = "macos")))]
        outlive_the_display()?;
        let host = GuiContext::new(Arc::new(NoHost(Arc::clone(&self.0.params))));
        let opened = self.spawn(None, false, None, host, None)?;
        Ok(Handle::run_until_closed(opened.window)?)
    }

    /// Ends any recording and lifts every key, from any thread, whatever has become of the window.
    pub fn finish(&self) {
        for _ in 0..LOCK_ATTEMPTS {
            match self.0.app.try_lock() {
                Ok(mut app) => return app.close(),
                Err(TryLockError::Poisoned(app)) => return app.into_inner().close(),
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(1)),
            }
        }
    }

    /// Whether the display has gone from under [`Editor::run_alone`], which then never returns.
    pub fn has_lost_display() -> bool {
        HAS_LOST_DISPLAY.load(Ordering::Relaxed)
    }
}

/// Xlib ends the process as soon as its handler for a broken connection returns, so ours never does.
#[cfg(all(unix, not(target_os = "macos")))]
fn outlive_the_display() -> Result<(), x11_dl::error::OpenError> {
    extern "C" fn wait_for_ever(_: *mut x11_dl::xlib::Display) -> std::ffi::c_int {
        HAS_LOST_DISPLAY.store(true, Ordering::Relaxed);
        super::close_all();
        loop {
            std::thread::park();
        }
    }
    let xlib = x11_dl::xlib::Xlib::open()?;
    // SAFETY: the handler has the signature that Xlib calls, and x11-dl never unloads the library.
    unsafe { (xlib.XSetIOErrorHandler)(Some(wait_for_ever)) };
    Ok(())
}

/// Does at once what the editor would ask of a host.
struct NoHost(Arc<Parameters>);

impl GuiContextInner for NoHost {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Standalone
    }

    unsafe fn raw_set_parameter_normalized(&self, pointer: ParamPtr, position: f32) {
        let is_it = |&param: &Parameter| self.0.get(param).pointer() == pointer;
        if let Some(param) = Parameter::ALL.into_iter().find(is_it) {
            self.0.change(ParameterChange::Position(param, position));
        }
    }

    // With nobody to record gestures or to restart it, the rest has nothing to do. The editor reads
    // and writes the parameters themselves, and never a whole state.
    unsafe fn raw_begin_set_parameter(&self, _: ParamPtr) {}

    unsafe fn raw_end_set_parameter(&self, _: ParamPtr) {}

    fn request_restart(&self) {}

    fn get_state(&self) -> PluginState {
        PluginState {
            version: env!("CARGO_PKG_VERSION").to_owned(),
            params: Default::default(),
            fields: self.0.serialize_fields(),
        }
    }

    fn set_state(&self, state: PluginState) {
        self.0.deserialize_fields(&state.fields);
    }
}
