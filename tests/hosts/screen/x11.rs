//! A host's window on a private X display, and the hands that use it.

use tempfile::TempDir;
use x11rb::protocol::xproto::Window;

#[path = "../../window/desktop.rs"]
#[expect(dead_code, reason = "the standalone's tests use the rest")]
mod desktop;

use desktop::Desktop;

/// X's code for a key is its scan code and this.
const KEYCODE_OFFSET: u8 = 8;

pub struct Screen {
    desktop: Desktop,
    window: Window,
    _home: TempDir,
}

impl Screen {
    /// The test must have its process to itself.
    pub fn new([width, height]: [u16; 2]) -> Self {
        let home = TempDir::new().unwrap();
        let desktop = Desktop::start(home.path());
        // SAFETY: no other thread of this process reads the environment yet.
        unsafe {
            std::env::set_var("DISPLAY", &desktop.display);
            std::env::set_var("XDG_CONFIG_HOME", home.path());
        }
        Self {
            window: desktop.open_window([width, height]),
            desktop,
            _home: home,
        }
    }

    pub fn handle(&self) -> usize {
        self.window as usize
    }

    /// The editor has a thread of its own here, and needs nothing of the host's.
    pub fn dispatch(&self) {}

    fn editor(&self) -> Option<Window> {
        self.desktop.children(self.window).pop()
    }

    /// The size of the editor's window, once it has drawn itself.
    pub fn editor_size(&self) -> Option<[u32; 2]> {
        let editor = self.editor().filter(|&it| self.desktop.is_painted(it))?;
        Some(self.desktop.size(editor).map(u32::from))
    }

    pub fn editor_has_focus(&self) -> bool {
        Some(self.desktop.focused()) == self.editor()
    }

    pub fn focus_host(&self) {
        self.desktop.focus(self.window);
    }

    pub fn click(&self, at: egui::Pos2) {
        self.desktop.click(self.editor().unwrap(), at);
    }

    pub fn key(&self, scan_code: u8, is_down: bool) {
        let act = if is_down {
            Desktop::press
        } else {
            Desktop::lift
        };
        act(&self.desktop, scan_code + KEYCODE_OFFSET);
    }
}
