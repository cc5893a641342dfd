//! A host's window on Windows, and the hands that use it.

use std::mem::zeroed;
use std::ptr::{null, null_mut};

use windows_sys::Win32::Foundation::{HWND, RECT};
use windows_sys::Win32::UI::Input::KeyboardAndMouse::*;
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::w;

/// Makes a window of the class `STATIC` take clicks.
const SS_NOTIFY: u32 = 0x100;
/// The key that is Y in the United States and Z in Germany.
const Y_OR_Z: u32 = 0x15;

pub struct Screen(HWND);

impl Screen {
    /// `CATGUT_LAYOUT=de` checks that the keyboard is a German one.
    pub fn new([width, height]: [u16; 2]) -> Self {
        let (style, class) = (
            WS_POPUP | WS_VISIBLE | WS_CLIPCHILDREN | SS_NOTIFY,
            w!("STATIC"),
        );
        let (width, height, none) = (width.into(), height.into(), null_mut());
        // SAFETY: the texts end in a zero, and every handle may be null.
        unsafe {
            if std::env::var("CATGUT_LAYOUT").is_ok_and(|layout| layout == "de") {
                assert_eq!(MapVirtualKeyW(Y_OR_Z, MAPVK_VSC_TO_VK), u32::from(VK_Z));
            }
            SetProcessDPIAware();
            let window = CreateWindowExW(
                0,
                class,
                w!(""),
                style,
                0,
                0,
                width,
                height,
                none,
                none,
                none,
                null(),
            );
            assert!(!window.is_null(), "there is no display");
            SetForegroundWindow(window);
            Self(window)
        }
    }

    pub fn handle(&self) -> usize {
        self.0 as usize
    }

    /// Runs the host's message loop for a while. An editor that animates never lets it run dry.
    pub fn dispatch(&self) {
        for _ in 0..16 {
            // SAFETY: a message is plain data, for the system to fill.
            unsafe {
                let mut message = zeroed();
                if PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) != 0 {
                    TranslateMessage(&message);
                    DispatchMessageW(&message);
                }
            }
        }
    }

    fn editor(&self) -> HWND {
        // SAFETY: the call takes any handle.
        unsafe { GetWindow(self.0, GW_CHILD) }
    }

    fn editor_rect(&self) -> Option<RECT> {
        let mut rect = RECT::default();
        // SAFETY: the calls take any handle.
        let is_shown = unsafe {
            IsWindowVisible(self.editor()) != 0 && GetWindowRect(self.editor(), &mut rect) != 0
        };
        is_shown.then_some(rect)
    }

    pub fn editor_size(&self) -> Option<[u32; 2]> {
        let rect = self.editor_rect()?;
        Some([rect.right - rect.left, rect.bottom - rect.top].map(|side| side as u32))
    }

    pub fn editor_has_focus(&self) -> bool {
        // SAFETY: the call has no preconditions.
        unsafe { GetFocus() == self.editor() }
    }

    pub fn focus_host(&self) {
        // SAFETY: the call takes any handle.
        unsafe { SetFocus(self.0) };
    }

    pub fn click(&self, at: egui::Pos2) {
        let rect = self.editor_rect().unwrap();
        // SAFETY: the calls take no pointer.
        unsafe {
            SetCursorPos(rect.left + at.x as i32, rect.top + at.y as i32);
            for action in [MOUSEEVENTF_MOVE, MOUSEEVENTF_LEFTDOWN, MOUSEEVENTF_LEFTUP] {
                mouse_event(action, 0, 0, 0, 0);
                self.dispatch();
            }
        }
    }

    /// The layout decides the virtual key, as it does for a real keyboard.
    pub fn key(&self, scan_code: u8, is_down: bool) {
        // SAFETY: the calls take no pointer.
        unsafe {
            let key = MapVirtualKeyW(scan_code.into(), MAPVK_VSC_TO_VK) as u8;
            keybd_event(key, scan_code, if is_down { 0 } else { KEYEVENTF_KEYUP }, 0);
        }
    }
}
