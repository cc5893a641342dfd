//! The two ways in which a key arrives: from the window, and from a VST3 host that has caught it first.

use keyboard_types::{Code, Key, KeyState, KeyboardEvent, Modifiers, NamedKey};
use nice_plug::editor::{self as host, VirtualKeyCode};

#[derive(Clone, Copy, PartialEq)]
pub enum Route {
    Window,
    Host,
}

#[derive(Default)]
pub struct Keys {
    /// The keys that are down, to tell repeats, which neither X11 nor a host marks.
    down: Vec<(Code, Route)>,
    /// The host's keys that are for a text field, until the window's thread takes them.
    pub for_text: Vec<KeyboardEvent>,
}

impl Keys {
    /// Marks a repeat. Returns whether the key has already come by the other route.
    pub fn track(&mut self, event: &mut KeyboardEvent, route: Route) -> bool {
        let held = self.down.iter().find(|held| held.0 == event.code).copied();
        if event.state == KeyState::Down {
            event.repeat |= held.is_some();
            self.down
                .extend(held.is_none().then_some((event.code, route)));
            return held.is_some_and(|held| held.1 != route);
        }
        // macOS sends no release for a key that comes up while Command is down.
        let is_command = matches!(event.code, Code::MetaLeft | Code::MetaRight);
        self.down.retain(|held| held.0 != event.code && !is_command);
        false
    }
}

/// A host's key as the window would have had it, if the editor has any use for it.
pub fn from_host(
    key: VirtualKeyCode,
    is_down: bool,
    held: host::Modifiers,
) -> Option<KeyboardEvent> {
    use VirtualKeyCode::*;
    let (code, key) = match key {
        Space => (Code::Space, Key::Character(" ".to_owned())),
        Equals => (Code::Equal, Key::Character("=".to_owned())),
        ArrowLeft => (Code::ArrowLeft, NamedKey::ArrowLeft.into()),
        ArrowRight => (Code::ArrowRight, NamedKey::ArrowRight.into()),
        ArrowUp => (Code::ArrowUp, NamedKey::ArrowUp.into()),
        ArrowDown => (Code::ArrowDown, NamedKey::ArrowDown.into()),
        Shift => (Code::ShiftLeft, NamedKey::Shift.into()),
        Return => (Code::Enter, NamedKey::Enter.into()),
        NumpadEnter => (Code::NumpadEnter, NamedKey::Enter.into()),
        Escape => (Code::Escape, NamedKey::Escape.into()),
        Tab => (Code::Tab, NamedKey::Tab.into()),
        Backspace => (Code::Backspace, NamedKey::Backspace.into()),
        Delete => (Code::Delete, NamedKey::Delete.into()),
        Home => (Code::Home, NamedKey::Home.into()),
        End => (Code::End, NamedKey::End.into()),
        _ => return None,
    };
    let command = if cfg!(target_os = "macos") {
        Modifiers::META
    } else {
        Modifiers::CONTROL
    };
    let pairs = [
        (host::Modifiers::SHIFT, Modifiers::SHIFT),
        (host::Modifiers::ALT, Modifiers::ALT),
        (host::Modifiers::COMMAND, command),
        (host::Modifiers::CONTROL, Modifiers::CONTROL),
    ];
    let modifiers = pairs.into_iter().filter(|pair| held.contains(pair.0));
    Some(KeyboardEvent {
        state: if is_down {
            KeyState::Down
        } else {
            KeyState::Up
        },
        modifiers: modifiers.map(|pair| pair.1).collect(),
        code,
        key,
        ..KeyboardEvent::default()
    })
}
