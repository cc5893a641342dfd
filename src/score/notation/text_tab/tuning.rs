//! The open strings of a text tab, from their names and from what its heading says.

use super::staff::{Label, label};
use crate::score::notation::heading::words;

const GUITAR: [u8; 6] = [64, 59, 55, 50, 45, 40];
/// The instruments that strings' names are matched to, from string 1. The first of each size is
/// the one that unnamed strings belong to.
const INSTRUMENTS: [&[u8]; 10] = [
    &GUITAR,
    &[43, 38, 33, 28],
    &[43, 38, 33, 28, 23],
    &[64, 59, 55, 50, 45, 40, 35],
    &[64, 59, 55, 50, 45, 40, 35, 30],
    &[64, 59, 55, 50],
    &[64, 59, 55, 50, 45],
    &[69, 64, 60, 67],
    &[76, 69, 62, 55],
    &[62, 59, 55, 50, 67],
];
/// What named tunings add to a guitar's strings, from string 1.
const OPEN_TUNINGS: [(&str, [i32; 6]); 5] = [
    ("g", [-2, 0, 0, 0, -2, -2]),
    ("d", [-2, -2, -1, 0, 0, -2]),
    ("e", [0, 0, 1, 2, 2, 0]),
    ("a", [0, 2, 2, 2, 0, 0]),
    ("c", [0, 1, 0, -2, -2, -4]),
];

/// A tuning as a line of words gives it.
#[derive(Debug, Clone, PartialEq)]
pub enum Stated {
    /// The strings' names, in either order.
    Names(Vec<Label>),
    Open([i32; 6]),
    /// All the strings are moved by so many semitones, and the lowest by two more if it is dropped.
    Shifted {
        semitones: i32,
        is_dropped: bool,
    },
}

/// The semitones from one pitch class to another, which is more likely down than up.
fn shift(from: i32, to: i32) -> i32 {
    (to - from + 7).rem_euclid(12) - 7
}

/// The longest run of four or more strings' names, such as `D A D G B e` or `EbAbDbGbBbEb`.
fn names_in(line: &str) -> Option<Vec<Label>> {
    let split = |word: &str| -> Option<Vec<Label>> {
        if let Some(only) = label(word) {
            return Some(vec![only]);
        }
        // In `EADGBe` a small letter is a string, but in `EbAb` a small b is a flat.
        let has_capitals = word.contains(char::is_uppercase);
        let starts = word.match_indices(|c: char| c.is_alphabetic() && (c != 'b' || !has_capitals));
        let starts: Vec<_> = starts
            .map(|(at, _)| at)
            .chain([word.len()])
            .take(10)
            .collect();
        let names = starts.windows(2).map(|span| label(&word[span[0]..span[1]]));
        names
            .collect::<Option<Vec<_>>>()
            .filter(|names| names.len() >= 4 && (has_capitals || names.len() >= 6))
    };
    let words = line.split(|c: char| !c.is_alphanumeric() && !"#♯♭".contains(c));
    let words: Vec<_> = words
        .filter(|word| !word.is_empty())
        .take(64)
        .map(split)
        .collect();
    let joined = words
        .iter()
        .flatten()
        .filter(|names| names.len() > 1)
        .cloned();
    let runs = words.split(|names| names.as_ref().is_none_or(|names| names.len() > 1));
    let runs = runs.map(|run| run.iter().flatten().flatten().copied().collect::<Vec<_>>());
    joined
        .chain(runs)
        .filter(|names| (4..=8).contains(&names.len()))
        .max_by_key(Vec::len)
}

/// The tuning that a line states, if it is about one.
pub fn stated(line: &str) -> Option<Stated> {
    let words = words(
        &line
            .replace(['#', '♯'], "s")
            .replace('♭', "b")
            .replace('½', " half "),
    );
    let has = |wanted: &str| words.iter().any(|word| word == wanted);
    let after = |wanted: &str| {
        let at = words.iter().position(|word| word == wanted)?;
        words.get(at + 1).map(String::as_str)
    };
    let class = |name: &str| {
        Some(
            label(&name.replace('s', "#"))
                .filter(|_| name.len() <= 2)?
                .0,
        )
    };
    let is_about = has("tuning") || has("tuned") || has("tune") && has("down");
    let dropped = after("drop").or(after("dropped")).and_then(class);
    let is_in_steps =
        has("down") && (has("step") || has("steps") || has("semitone") || has("tone"));
    let open = OPEN_TUNINGS
        .iter()
        .find(|(name, _)| after("open") == Some(name));
    // A lyric may hold such words, but a line that is only a few of them is no lyric.
    let is_bare = words.len() <= 4
        && (is_in_steps && (has("half") || has("whole") || has("1"))
            || words.len() == 2 && (dropped.is_some() || open.is_some()));
    if !is_about && !is_bare && !has("dadgad") {
        return None;
    }
    if let Some(names) = names_in(line) {
        // "E A D G B E, half a step down" names the strings as they would be.
        let is_standard = names.iter().map(|name| name.0).eq([4, 9, 2, 7, 11, 4]);
        if !(is_standard && is_in_steps) {
            return Some(Stated::Names(names));
        }
    }
    let is_half = has("half") || has("semitone") || line.contains("1/2");
    let steps_down = match (is_in_steps, is_half) {
        (false, _) => 0,
        (_, true) if has("and") || line.contains("1 1/2") => 3,
        (_, true) => 1,
        _ if has("two") || has("2") => 4,
        _ => 2,
    };
    let standard = words.iter().position(|word| word == "standard");
    let lowest = standard.map(|at| match &words[..at] {
        [.., name, flat] if flat == "flat" => class(name).map(|class| class - 1),
        [.., name] => class(name),
        [] => None,
    });
    let lowest = lowest
        .flatten()
        .or(after("tuning").and_then(class).filter(|_| words.len() == 2));
    let semitones = match (dropped, lowest) {
        (Some(2), _) => -steps_down,
        (Some(dropped), _) => shift(2, dropped),
        (None, Some(lowest)) if lowest != 4 => shift(4, lowest),
        _ => -steps_down,
    };
    let is_dropped = dropped.is_some();
    let is_stated = is_dropped || semitones != 0 || standard.is_some();
    let shifted = is_stated.then_some(Stated::Shifted {
        semitones,
        is_dropped,
    });
    open.map(|&(_, shifts)| Stated::Open(shifts)).or(shifted)
}

/// The keys of named strings on the instrument that they are nearest to, and how far off it is.
fn nearest(names: &[Label]) -> Option<(i32, Vec<i32>)> {
    let on = |usual: &&[u8]| {
        let key = |(&(class, key), &usual): (&Label, &u8)| {
            key.unwrap_or(i32::from(usual) + shift(usual.into(), class))
        };
        let keys: Vec<_> = names.iter().zip(*usual).map(key).collect();
        let mut shifts: Vec<_> = keys
            .iter()
            .zip(*usual)
            .map(|(key, &usual)| key - i32::from(usual))
            .collect();
        shifts.sort_unstable();
        // All the strings are often tuned down together, and seldom up.
        let common = shifts[shifts.len() / 2];
        let uneven: i32 = shifts.iter().map(|shift| (shift - common).abs()).sum();
        (3 * uneven + (-common).max(4 * common), keys)
    };
    let sized = INSTRUMENTS
        .iter()
        .filter(|usual| usual.len() == names.len());

    sized.map(on).min_by_key(|(distance, _)| *distance)
}

/// The keys of names that may be in either order, and whether they were from the lowest.
fn either_way(names: &[Label], lowest_first_bias: i32) -> Option<(Vec<i32>, bool)> {
    let reversed: Vec<_> = names.iter().rev().copied().collect();
    let (forward, backward) = (nearest(names)?, nearest(&reversed)?);
    Some(match backward.0 - lowest_first_bias < forward.0 {
        true => (backward.1, true),
        false => (forward.1, false),
    })
}

/// The keys from string 1, and whether the staff has its lowest string on top.
pub fn open_keys(labels: &[Option<Label>], stated: Option<&Stated>) -> (Vec<u8>, bool) {
    let of_size = INSTRUMENTS.iter().find(|usual| usual.len() == labels.len());
    let usual = Vec::from_iter(
        of_size
            .into_iter()
            .copied()
            .flatten()
            .map(|&key| i32::from(key)),
    );
    let names: Option<Vec<Label>> = labels.iter().copied().collect();
    let named = names.and_then(|names| either_way(&names, -6));
    let (mut keys, is_upside_down) = named.unwrap_or((usual, false));
    // People often leave the usual names beside strings that the heading has retuned.
    let is_usual = INSTRUMENTS.iter().any(|usual| {
        usual
            .iter()
            .map(|&key| i32::from(key))
            .eq(keys.iter().copied())
    });
    let is_whole = keys.len() >= 6 || keys[0] < 60;
    match stated.filter(|_| is_usual) {
        Some(Stated::Names(names)) => {
            let retuned = either_way(names, 6)
                .map(|(keys, _)| keys)
                .unwrap_or_default();
            if retuned.len() == keys.len() || retuned.len() > keys.len() && !is_whole {
                keys = retuned[..keys.len()].to_vec();
            }
        }
        Some(Stated::Open(shifts)) if keys[0] == i32::from(GUITAR[0]) => {
            keys.iter_mut()
                .zip(shifts)
                .for_each(|(key, shift)| *key += shift);
        }
        Some(&Stated::Shifted {
            semitones,
            is_dropped,
        }) => {
            keys.iter_mut().for_each(|key| *key += semitones);
            if let Some(lowest) = keys.last_mut().filter(|_| is_dropped && is_whole) {
                *lowest -= 2;
            }
        }
        _ => {}
    }
    (
        keys.iter().map(|&key| key.clamp(0, 127) as u8).collect(),
        is_upside_down,
    )
}
