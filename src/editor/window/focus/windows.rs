//! baseview's message hook swallows every key while our window has the focus, so the host gets its
//! keys only when the focus is its own again.

use std::cell::Cell;

use baseview::{HandlerError, WindowContext};
use raw_window_handle::{HasWindowHandle as _, RawWindowHandle};
use windows_sys::Win32::Foundation::HWND;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::{GetFocus, SetFocus};
use windows_sys::Win32::UI::WindowsAndMessaging::{GetParent, IsWindowVisible};

pub struct Focus {
    window: WindowContext,
    is_embedded: bool,
    /// The window that had the keyboard before us.
    previous: Cell<HWND>,
}

impl Focus {
    pub fn new(window: &WindowContext, is_embedded: bool) -> Result<Self, HandlerError> {
        Ok(Self {
            window: window.clone(),
            is_embedded,
            previous: Cell::new(std::ptr::null_mut()),
        })
    }

    pub fn is_ours(&self) -> bool {
        self.window.has_focus()
    }

    pub fn take(&self) {
        if !self.is_ours() {
            // SAFETY: the call has no preconditions.
            self.previous.set(unsafe { GetFocus() });
            // If it fails, the editor goes on showing that it lacks the keyboard.
            let _ = self.window.focus();
        }
    }

    pub fn give_back(&self) {
        let handle = self.window.window_handle().map(|handle| handle.as_raw());
        if let (true, Ok(RawWindowHandle::Win32(ours))) = (self.is_embedded, handle)
            && self.is_ours()
        {
            // SAFETY: these calls take any handle, and fail on one that is null or stale.
            unsafe {
                SetFocus(match IsWindowVisible(self.previous.get()) {
                    0 => GetParent(ours.hwnd.get() as HWND),
                    _ => self.previous.get(),
                });
            }
        }
    }
}
