//! The names that people give to the columns of a tune.

pub const OTHER_UNIT: &str =
    "the header names another unit; a tune has semitones from A440, and seconds";

/// In each list the earlier names are the surer: `note` may also head a column of remarks.
const PITCHES: &str = "pitch pitches semitones semitone note notes";
const DURATIONS: &str = "duration durations wait seconds length dur secs sec delay";
const STARTS: &str = "start onset time timestamp";
const UNREAD: &str = "velocity vel volume dynamics channel track end index";
const OTHER_UNITS: &str = "ms msec msecs millis millisec millisecs millisecond milliseconds \
    us µs microseconds ns minutes beat beats bars quarters ticks samples frames \
    hz khz freq frequency cents midi";

/// What a column holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Column {
    Pitch,
    Duration,
    Start,
    /// A unit alone, such as `msec`.
    OtherUnit,
    /// Something that a tune does not have, such as velocity.
    Unread,
    Unknown,
}

impl Column {
    /// In the order that decides `start_seconds` and `note length`.
    const NAMED: [(Self, &str); 6] = [
        (Self::Start, "start onset"),
        (Self::Duration, DURATIONS),
        (Self::Unread, UNREAD),
        (Self::Pitch, PITCHES),
        (Self::Start, STARTS),
        (Self::OtherUnit, OTHER_UNITS),
    ];

    pub fn named(name: &str) -> Self {
        let named = Self::NAMED
            .iter()
            .find(|(_, known)| rank(name, known).is_some());
        named.map_or(Self::Unknown, |&(column, _)| column)
    }
}

/// The words of a name, also where only a capital parts them, as in `durationMs`.
fn words(name: &str) -> impl Iterator<Item = &str> {
    let runs = name.split(|c: char| !c.is_alphabetic());
    runs.flat_map(|run| {
        let mut pairs = run.chars().zip(run.char_indices().skip(1));
        let hump = pairs.find(|(before, (_, c))| before.is_lowercase() && c.is_uppercase());
        <[_; 2]>::from(run.split_at(hump.map_or(0, |(_, (at, _))| at)))
    })
    .filter(|word| !word.is_empty())
}

/// The place among the `known` words of the first that `name` has.
fn rank(name: &str, known: &str) -> Option<usize> {
    let place = |word: &str| {
        known
            .split(' ')
            .position(|known| word.eq_ignore_ascii_case(known))
    };
    words(name).filter_map(place).min()
}

/// Whether a column's name has a unit other than a tune's.
pub fn names_another_unit(name: &str) -> bool {
    rank(name, OTHER_UNITS).is_some()
}

/// Whether a title or a comment speaks of milliseconds.
pub fn mentions_milliseconds(line: &str) -> bool {
    rank(line, "msec msecs millis milliseconds").is_some() || words(line).any(|word| word == "ms")
}

/// The column that most surely holds the pitch, or the duration.
pub fn find(names: &[&str], wanted: Column) -> Option<usize> {
    let known = if wanted == Column::Pitch {
        PITCHES
    } else {
        DURATIONS
    };
    let columns = (0..names.len()).filter(|&column| Column::named(names[column]) == wanted);
    columns.min_by_key(|&column| rank(names[column], known))
}

/// Whether a line names columns. A title may have one of their words, but among others.
pub fn is_header(line: &str) -> bool {
    let names = names(line);
    let kinds: Vec<_> = names.iter().map(|name| Column::named(name)).collect();
    let has = |kind| kinds.contains(&kind);
    let is_delimited = separator(line) != ' ';
    let is_brief = names.iter().all(|name| words(name).count() <= 2);
    let known = kinds
        .iter()
        .filter(|&&kind| kind != Column::Unknown)
        .count();
    has(Column::Pitch) && has(Column::Duration)
        || is_brief && known == kinds.len() && known >= 2
        || is_brief
            && (names.iter()).any(|name| {
                ["pitch", "duration"]
                    .iter()
                    .any(|word| name.eq_ignore_ascii_case(word))
            })
            && (is_delimited || kinds.len() == 2)
}

pub fn separator(header: &str) -> char {
    let separator = header.chars().find(|c| [',', ';', '\t'].contains(c));
    separator.unwrap_or(' ')
}

/// A header's cells. Where blanks part them, a unit in brackets stays with its name.
pub fn names(header: &str) -> Vec<&str> {
    let separator = separator(header);
    if separator != ' ' {
        return cells(header, separator);
    }
    let is_start = |&at: &usize| {
        let (before, after) = header.split_at(at);
        (at == 0 || before.ends_with(' ')) && !after.starts_with([' ', '(', '['])
    };
    let starts = header.char_indices().map(|(at, _)| at).filter(is_start);
    let ends = starts.clone().skip(1).chain([header.len()]);
    starts
        .zip(ends)
        .map(|(start, end)| header[start..end].trim())
        .collect()
}

pub fn cells(line: &str, separator: char) -> Vec<&str> {
    let mut is_quoted = false;
    let cells = line.split(|c| {
        is_quoted ^= c == '"';
        c == separator && !is_quoted
    });
    cells
        .map(|cell| cell.trim().trim_matches('"'))
        .filter(|cell| separator != ' ' || !cell.is_empty())
        .collect()
}
