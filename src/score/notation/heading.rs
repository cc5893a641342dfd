//! What people write around a tab or a chart: its title, capo, tempo and time signature.

use crate::music::Meter;
use crate::text;

const ROMAN: [&str; 12] = [
    "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii",
];
const ORDINALS: [&str; 12] = [
    "first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth",
    "eleventh", "twelfth",
];

/// The first statement of each kind counts.
#[derive(Debug, Default)]
pub struct Heading {
    pub title: Option<String>,
    pub capo: Option<u8>,
    pub beats_per_minute: Option<f64>,
    pub meter: Option<Meter>,
}

/// A line's words and numbers, in lower case.
pub fn words(line: &str) -> Vec<String> {
    let words = line.split(|c: char| !c.is_alphanumeric());
    words
        .filter(|word| !word.is_empty())
        .take(64)
        .map(str::to_lowercase)
        .collect()
}

/// A time signature such as `6/8`.
pub fn parse_meter(written: &str) -> Option<Meter> {
    let (beats, value) = written.split_once('/')?;
    let (beats, value): (u8, u8) = (beats.trim().parse().ok()?, value.trim().parse().ok()?);
    ((1..=64).contains(&beats) && value.is_power_of_two() && value <= 64)
        .then(|| Meter::new(beats, value))
}

/// The count in `x2`, `2x` or `(x2)`.
pub fn times(word: &str) -> Option<u32> {
    let word = word.trim_matches(['(', ')', '[', ']']);
    let marks = ['x', 'X', '×'];
    let digits = word.strip_prefix(marks).or(word.strip_suffix(marks))?;
    // Longer ones are chord shapes, such as x32010.
    digits
        .parse()
        .ok()
        .filter(|times| (1..1000).contains(times))
}

/// The fret in `2`, `2nd`, `II` or `second`.
pub fn fret(word: &str) -> Option<u8> {
    let mut names = (1..).zip(ROMAN).chain((1..).zip(ORDINALS));
    let named = names.find(|(_, name)| word.eq_ignore_ascii_case(name));
    let number = word.trim_end_matches(char::is_alphabetic).parse().ok();
    (number.or(named.map(|(fret, _)| fret))).filter(|&fret| fret <= 12)
}

impl Heading {
    /// Takes what a line of words states. Only one that stands above all the music can be the title.
    pub fn read(&mut self, line: &str, is_above_music: bool) {
        let words = words(line);
        let words: Vec<&str> = words.iter().map(String::as_str).collect();
        let value = line.split_once(':').map_or("", |(_, value)| value.trim());
        let (capo, tempo) = (capo(&words), tempo(&words));
        self.capo = self.capo.or(capo);
        self.beats_per_minute = self.beats_per_minute.or(tempo);
        match words.first().copied() {
            Some("time" | "meter" | "metre") => {
                self.meter = self
                    .meter
                    .or(line.split([' ', ':', ',']).find_map(parse_meter));
            }
            Some("title" | "song") if is_above_music && !value.is_empty() => {
                self.title = Some(text::excerpt(value));
            }
            Some("tuning" | "capo" | "tempo") | None => {}
            Some(_)
                if is_above_music
                    && value.is_empty()
                    && !line.trim_start().starts_with(['[', '#', '`']) =>
            {
                let is_ornament = |c: char| c.is_whitespace() || "-=*_~".contains(c);
                self.title
                    .get_or_insert_with(|| text::excerpt(line.trim_matches(is_ornament)));
            }
            _ => {}
        }
    }
}

fn capo(words: &[&str]) -> Option<u8> {
    let at = words.iter().position(|word| word.starts_with("capo"))?;
    match at.checked_sub(1).map(|before| words[before]) {
        Some("da") => None,
        Some("no" | "without") => Some(0),
        _ => {
            let after = [&words[at][4..]]
                .into_iter()
                .chain(words[at + 1..].iter().copied());
            let is_filler = |word: &&str| matches!(*word, "" | "on" | "at" | "the" | "fret");
            fret(after.into_iter().find(|word| !is_filler(word))?)
        }
    }
}

fn tempo(words: &[&str]) -> Option<f64> {
    let is_stated = |word: &&str| word.ends_with("bpm");
    let at = words
        .iter()
        .position(is_stated)
        .or((words.first() == Some(&"tempo")).then_some(1))?;
    let near = words.iter().skip(at.saturating_sub(1)).take(3);
    let numbers = near.filter_map(|word| word.trim_end_matches("bpm").parse::<u16>().ok());
    numbers
        .map(f64::from)
        .find(|tempo| (20.0..=400.0).contains(tempo))
}
