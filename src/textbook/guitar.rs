//! Sets of strings.

use super::{Design, Error, GuitarString, Keyboard};

/// A set of strings, played by pitch or by typed key.
pub trait Guitar {
    /// Plucks the string `pitch` semitones from A440. A pitch that it lacks is ignored.
    fn play_note(&mut self, pitch: i32);

    /// Whether a key has a string.
    fn has_string(&self, key: char) -> bool;

    /// Plucks a key's string; an error if it has none.
    fn pluck(&mut self, key: char) -> Result<(), Error>;

    /// The plain sum of the strings' samples. Playback clips it to -1 and 1.
    fn sample(&self) -> f64;

    /// Advances every string by one sample.
    fn tic(&mut self);

    /// The number of tics so far, if this guitar counts them.
    fn time(&self) -> Option<u64> {
        None
    }
}

/// A guitar with one string for each key of a [`Keyboard`].
///
/// ```
/// use catgut::textbook::{Design, Guitar, Keyboard, KeyboardGuitar, Rule};
///
/// let design = Design { rule: Rule::Harp, ..Design::default() };
/// let mut harp = KeyboardGuitar::with_design(Keyboard::LITE, design)?;
/// assert!(harp.has_string('c') && harp.pluck('b').is_err());
/// harp.play_note(3);
/// harp.tic();
/// assert_eq!(harp.time(), Some(1));
/// # Ok::<(), catgut::textbook::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct KeyboardGuitar {
    keyboard: Keyboard,
    strings: Vec<GuitarString>,
    time: u64,
}

impl KeyboardGuitar {
    /// Strings of the default [`Design`]; an error if a key's pitch is beyond a string's.
    pub fn new(keyboard: Keyboard) -> Result<Self, Error> {
        Self::with_design(keyboard, Design::default())
    }

    /// Strings of another design.
    pub fn with_design(keyboard: Keyboard, design: Design) -> Result<Self, Error> {
        let frequency_hz = |pitch| 440.0 * (f64::from(pitch) / 12.0).exp2();
        let strings = keyboard
            .iter()
            .map(|(_, pitch)| GuitarString::with_design(frequency_hz(pitch), design))
            .collect::<Result<_, _>>()?;
        Ok(Self {
            keyboard,
            strings,
            time: 0,
        })
    }

    /// Makes later plucks repeatable. String i takes `seed + i`.
    pub fn seed(&mut self, seed: u64) {
        for (index, string) in (0..).zip(&mut self.strings) {
            string.seed(seed.wrapping_add(index));
        }
    }

    /// Its keys.
    pub fn keyboard(&self) -> &Keyboard {
        &self.keyboard
    }

    /// Its strings, low to high.
    pub fn strings(&self) -> &[GuitarString] {
        &self.strings
    }

    /// Its strings, to give them other decay factors or rules.
    pub fn strings_mut(&mut self) -> &mut [GuitarString] {
        &mut self.strings
    }
}

impl Guitar for KeyboardGuitar {
    fn play_note(&mut self, pitch: i32) {
        if let Some(index) = self.keyboard.iter().position(|(_, other)| other == pitch) {
            self.strings[index].pluck();
        }
    }

    fn has_string(&self, key: char) -> bool {
        self.keyboard.pitch(key).is_some()
    }

    fn pluck(&mut self, key: char) -> Result<(), Error> {
        let index = self.keyboard.iter().position(|(other, _)| other == key);
        self.strings[index.ok_or(Error::UnknownKey(key))?].pluck();
        Ok(())
    }

    fn sample(&self) -> f64 {
        self.strings.iter().map(GuitarString::sample).sum()
    }

    fn tic(&mut self) {
        self.strings.iter_mut().for_each(GuitarString::tic);
        self.time += 1;
    }

    fn time(&self) -> Option<u64> {
        Some(self.time)
    }
}
