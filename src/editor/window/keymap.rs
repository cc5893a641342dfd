//! What baseview leaves out of a key on X11: the accent of a dead key, and the layout's own letter
//! while Ctrl is held.

use keyboard_types::{Code, Key, KeyState, KeyboardEvent};
use x11rb::protocol::xkb::{self, ConnectionExt as _};
use x11rb::protocol::xproto::ConnectionExt as _;

use super::x11::Client;
use crate::editor::keyboard::typing::character_at;

const FIRST_DEAD_KEYSYM: u32 = 0xfe50;
/// In the order of their keysyms: each accent alone, the letters that take it, and what they become.
const ACCENTS: [(char, &str, &str); 13] = [
    ('`', "aeiou", "àèìòù"),
    ('´', "aceilnorsuyzαεηιουω", "áćéíĺńóŕśúýźάέήίόύώ"),
    ('^', "aceghijosuwy", "âĉêĝĥîĵôŝûŵŷ"),
    ('~', "ainou", "ãĩñõũ"),
    ('¯', "aeiou", "āēīōū"),
    ('˘', "aegiou", "ăĕğĭŏŭ"),
    ('˙', "cegz", "ċėġż"),
    ('¨', "aeiouyιυ", "äëïöüÿϊϋ"),
    ('°', "au", "åů"),
    ('˝', "ou", "őű"),
    ('ˇ', "cdelnrstz", "čďěľňřšťž"),
    ('¸', "cgklnrst", "çģķļņŗşţ"),
    ('˛', "aeiu", "ąęįų"),
];
/// X's code for the first key of each row, and what the row prints on a United States keyboard.
const ROWS: [(u8, &str); 4] = [
    (10, "1234567890-="),
    (24, "qwertyuiop[]"),
    (38, "asdfghjkl;'`"),
    (51, "\\zxcvbnm,./"),
];

pub struct Keymap {
    client: Client,
    is_alt_gr_down: bool,
    /// The dead key that waits for its letter, by its place in [`ACCENTS`].
    accent: Option<usize>,
}

impl Keymap {
    pub fn new(client: Client) -> Self {
        Self {
            client,
            is_alt_gr_down: false,
            accent: None,
        }
    }

    /// Mends what a key prints. Accents count only while it `is_text`.
    pub fn mend(&mut self, event: &mut KeyboardEvent, is_text: bool) {
        let is_down = event.state == KeyState::Down;
        match (event.code, &event.key) {
            (Code::AltRight, _) => self.is_alt_gr_down = is_down,
            (Code::ShiftLeft | Code::ShiftRight, _) => {}
            _ if !is_down => {}
            (_, Key::Character(_)) if event.modifiers.ctrl() => {
                let keysym = self.keysym(event.code, false).and_then(char::from_u32);
                if let Some(letter) = keysym.filter(char::is_ascii_graphic) {
                    event.key = Key::Character(letter.into());
                }
            }
            (_, Key::Character(text)) if is_text && text.is_empty() => {
                let keysym = self.keysym(event.code, event.modifiers.shift());
                let accent = keysym.and_then(|keysym| keysym.checked_sub(FIRST_DEAD_KEYSYM));
                let accent = accent
                    .map(|it| it as usize)
                    .filter(|&it| it < ACCENTS.len());
                // Pressed twice, it prints itself.
                match self
                    .accent
                    .take()
                    .filter(|&waiting| Some(waiting) == accent)
                {
                    Some(accent) => event.key = Key::Character(accented(accent, " ")),
                    None => self.accent = accent,
                }
            }
            (_, key) => {
                if let (Some(accent), Key::Character(text), true) =
                    (self.accent.take(), key, is_text)
                {
                    event.key = Key::Character(accented(accent, text));
                }
            }
        }
    }

    fn keysym(&self, code: Code, is_shifted: bool) -> Option<u32> {
        let character = character_at(code)?;
        let in_row = |(first, row): (u8, &str)| Some(first + row.find(character)? as u8);
        let keycode = ROWS.into_iter().find_map(in_row)?;
        let keysyms = self
            .client
            .get_keyboard_mapping(keycode, 1)
            .ok()?
            .reply()
            .ok()?
            .keysyms;
        let state = self
            .client
            .xkb_get_state(xkb::ID::USE_CORE_KBD.into())
            .ok()?
            .reply();
        // A pair for each of two layouts comes first, and then the first layout's with AltGr.
        let pair = match state.is_ok_and(|state| state.group == xkb::Group::M2) {
            true => 1,
            false if self.is_alt_gr_down => 2,
            false => 0,
        };
        keysyms.get(2 * pair + usize::from(is_shifted)).copied()
    }
}

/// A letter with an accent, or after it if the two do not join.
fn accented(accent: usize, text: &str) -> String {
    let (alone, letters, joined) = ACCENTS[accent];
    let lower = text.to_lowercase();
    let mut pairs = letters.chars().zip(joined.chars());
    match pairs.find(|(letter, _)| letter.to_string() == lower) {
        Some((_, joined)) if lower == text => joined.into(),
        Some((_, joined)) => joined.to_uppercase().collect(),
        None => format!("{alone}{}", text.trim()),
    }
}
