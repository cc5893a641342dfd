//! AppKit passes each key that a view ignores up the responder chain, to the host.

use baseview::{HandlerError, WindowContext};

pub struct Focus(WindowContext);

impl Focus {
    pub fn new(window: &WindowContext, _is_embedded: bool) -> Result<Self, HandlerError> {
        Ok(Self(window.clone()))
    }

    pub fn is_ours(&self) -> bool {
        self.0.has_focus()
    }

    pub fn take(&self) {
        // If it fails, the editor goes on showing that it lacks the keyboard.
        let _ = self.0.focus();
    }

    /// Ignoring the keys is enough.
    pub fn give_back(&self) {}
}
