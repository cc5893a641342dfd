//! What the editor must ask of the X server itself.

use std::io;
use std::ops::Deref;

use baseview::{HandlerError, WindowContext};
use raw_window_handle::{
    HasDisplayHandle as _, HasWindowHandle as _, RawDisplayHandle, RawWindowHandle,
};
use x11rb::connection::{Connection as _, RequestConnection as _};
use x11rb::protocol::present::{self, ConnectionExt as _};
use x11rb::protocol::xproto::Window;
use x11rb::xcb_ffi::XCBConnection;

/// baseview's own connection, since event masks and the repeat flag belong to a client.
pub struct Client {
    connection: XCBConnection,
    /// Keeps that connection open; declared after it, so that it is dropped later.
    _owner: WindowContext,
    pub window: Window,
}

impl Client {
    pub fn of(window: &WindowContext) -> Result<Self, HandlerError> {
        let not_x11 = || io::Error::other("the window is not an X11 window");
        let (RawDisplayHandle::Xlib(display), RawWindowHandle::Xlib(handle)) = (
            window.display_handle().map_err(|_| not_x11())?.as_raw(),
            window.window_handle().map_err(|_| not_x11())?.as_raw(),
        ) else {
            return Err(not_x11().into());
        };
        let display = display.display.ok_or_else(not_x11)?;
        let xlib = x11_dl::xlib_xcb::Xlib_xcb::open()?;
        // SAFETY: the display is open while `_owner` lives, and the wrapper does not close it.
        let connection = unsafe {
            let raw = (xlib.XGetXCBConnection)(display.as_ptr().cast());
            XCBConnection::from_raw_xcb_connection(raw, false)?
        };
        Ok(Self {
            connection,
            _owner: window.clone(),
            window: handle.window as Window,
        })
    }

    /// baseview draws when the server says that a frame is due, but listens for that only once the
    /// window is mapped. It would wait for ever for a frame that was asked for any sooner.
    pub fn listen_for_frames(&self) -> Result<(), HandlerError> {
        if self
            .extension_information(present::X11_EXTENSION_NAME)?
            .is_some()
        {
            let frames = present::EventMask::COMPLETE_NOTIFY;
            (self.present_select_input(self.generate_id()?, self.window, frames)?).check()?;
        }
        Ok(())
    }
}

impl Deref for Client {
    type Target = XCBConnection;

    fn deref(&self) -> &XCBConnection {
        &self.connection
    }
}
