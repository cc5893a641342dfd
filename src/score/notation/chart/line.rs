//! Telling a chart's chords from its words.

use crate::music::{Chord, NotationError};
use crate::score::notation::heading;

/// The longest name of a chord, such as `F#m7(b5)(add11)/C#`, with room to spare.
const LONGEST_NAME: usize = 40;

#[derive(Debug, Clone, PartialEq)]
pub enum Token {
    Chord(Chord),
    /// `N.C.`
    Rest,
    /// `.` or `/`: the chord goes on.
    Hold,
    /// `%`: the bar before, again.
    Again,
    BarLine {
        closes: bool,
        opens: bool,
    },
    /// `x2`
    Times(u32),
    /// A word that is no chord. Its column counts in the whole line.
    Unknown(NotationError),
}

pub enum Line<'a> {
    Words(&'a str),
    /// A ChordPro directive's name, in lower case, and its value.
    Directive(String, &'a str),
    Chords(Vec<Token>),
}

impl<'a> Line<'a> {
    pub fn read(line: &'a str) -> Self {
        let trimmed = line.trim();
        if let Some(inside) = trimmed
            .strip_prefix('{')
            .and_then(|rest| rest.strip_suffix('}'))
        {
            let (name, value) = inside
                .trim()
                .split_once([':', ' '])
                .unwrap_or((inside.trim(), ""));
            if !name.is_empty()
                && name
                    .chars()
                    .all(|c| c.is_ascii_alphabetic() || "_-".contains(c))
            {
                return Self::Directive(name.to_lowercase(), value.trim_start_matches(':').trim());
            }
        }
        if trimmed.starts_with('#') {
            return Self::Words("");
        }
        bracketed(line)
            .or_else(|| plain(line))
            .map_or(Self::Words(line), Self::Chords)
    }
}

fn is_chord(token: &Token) -> bool {
    matches!(token, Token::Chord(_) | Token::Rest)
}

/// Whether a word could be a chord's name with a slip in it, unlike `Chorus` or `Bridge`.
fn is_like_a_chord(word: &str) -> bool {
    let letters = word.chars().take_while(|c| c.is_alphabetic()).count();
    word.starts_with(|c| ('A'..='H').contains(&c))
        && (letters <= 3 || letters < word.chars().count() && letters <= 5)
        && !word.contains(' ')
}

/// The chords in square brackets among a line's lyrics, with any bar lines.
fn bracketed(line: &str) -> Option<Vec<Token>> {
    let mut found = Vec::new();
    let mut column = 0;
    for piece in line.split_inclusive(']') {
        let (lyrics, inside) = piece
            .strip_suffix(']')
            .and_then(|piece| piece.rsplit_once('['))
            .unwrap_or((piece, ""));
        let is_sign = |token: &Token| matches!(token, Token::BarLine { .. } | Token::Times(_));
        let signs = lyrics
            .split_whitespace()
            .filter(|word| word.contains('|') || heading::times(word).is_some());
        found.extend(signs.flat_map(|word| tokens(word, 0)).filter(is_sign));
        // Ultimate Guitar's own marks put each chord between two brackets.
        let (name, at) = match inside {
            "/ch" => (lyrics, column),
            _ => (inside, column + lyrics.chars().count() + 1),
        };
        if is_like_a_chord(name) || !name.starts_with(char::is_lowercase) && is_all_music(name) {
            found.extend(tokens(name, at));
        }
        column += piece.chars().count();
    }
    found.iter().any(is_chord).then_some(found)
}

fn is_all_music(words: &str) -> bool {
    !tokens(words, 0)
        .iter()
        .any(|token| matches!(token, Token::Unknown(_)))
}

/// The chords of a line that holds little else, after any label such as `Intro:`.
fn plain(line: &str) -> Option<Vec<Token>> {
    let label_end = line
        .find([':', ']'])
        .filter(|&end| !line[..end].contains('|') && !line[end + 1..].starts_with('|'));
    let (label, music) = line.split_at(label_end.map_or(0, |end| end + 1));
    let is_list = |word: &String| {
        matches!(
            &**word,
            "tuning" | "key" | "chords" | "used" | "notes" | "scale" | "capo" | "title"
        )
    };
    if heading::words(label).iter().any(is_list)
        || music.split_whitespace().eq("E A D G B E".split(' '))
    {
        return None;
    }
    let (mut found, mut strays) = (Vec::new(), 0);
    let mut column = label.chars().count();
    let mut is_in_remark = false;
    for piece in music.split_inclusive(char::is_whitespace) {
        let word = piece.trim_end();
        // In a line of words these are never chords, though `o` can mean diminished.
        let is_word = word.starts_with(|c: char| c.is_lowercase())
            && heading::times(word).is_none()
            || matches!(word, "Do" | "Go");
        let mut read = if is_word {
            Vec::new()
        } else {
            tokens(word, column)
        };
        let is_stray = is_word || read.iter().any(|token| matches!(token, Token::Unknown(_)));
        is_in_remark |= is_stray && word.starts_with('(');
        strays += usize::from(is_stray && !is_in_remark);
        if !is_in_remark && (!is_stray || is_like_a_chord(word.trim_matches('|'))) {
            found.append(&mut read);
        }
        is_in_remark &= !word.ends_with(')');
        column += piece.chars().count();
    }
    let chords = found.iter().filter(|token| is_chord(token)).count();
    let goes_on = strays == 0 && found.contains(&Token::Again);
    (chords > 0 && chords >= 2 * strays || goes_on).then_some(found)
}

/// Every word of `music`, which begins after so many characters of its line.
pub fn tokens(music: &str, mut column: usize) -> Vec<Token> {
    let mut tokens = Vec::new();
    let is_bar = |c: char| matches!(c, '|' | ':');
    let mut rest = music;
    while let Some(first) = rest.chars().next() {
        let ends_word =
            |c: char| c.is_whitespace() != first.is_whitespace() || is_bar(c) != is_bar(first);
        let (word, after) = rest.split_at(rest.find(ends_word).unwrap_or(rest.len()));
        if is_bar(first) && word.contains('|') {
            let (closes, opens) = (word.starts_with(':'), word.ends_with(':'));
            tokens.push(Token::BarLine { closes, opens });
        } else if !first.is_whitespace() {
            add_word(word, column, &mut tokens);
        }
        (rest, column) = (after, column + word.chars().count());
    }
    tokens
}

fn add_word(word: &str, column: usize, tokens: &mut Vec<Token>) {
    let bare = word.trim_end_matches([',', '*']);
    let inner = bare
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'));
    let (name, column) = inner.map_or((bare, column), |inner| (inner, column + 1));
    if let Some(times) = heading::times(name) {
        return tokens.push(Token::Times(times));
    }
    let chord = |name: &str| name[..name.floor_char_boundary(LONGEST_NAME)].parse::<Chord>();
    match name {
        "" | "-" => {}
        "%" => tokens.push(Token::Again),
        "N.C." | "N.C" | "NC" | "N/C" | "n.c." => tokens.push(Token::Rest),
        _ if name.chars().all(|c| matches!(c, '.' | '/')) => {
            tokens.extend(name.chars().map(|_| Token::Hold))
        }
        _ => match chord(name) {
            Ok(chord) => tokens.push(Token::Chord(chord)),
            Err(mut error) => {
                // Chords are also joined, as in `C-G-Am` and `C,G`.
                let joined: Result<Vec<_>, _> = name.split(['-', ',', '~']).map(chord).collect();
                error.column += column;
                match joined {
                    Ok(chords) => tokens.extend(chords.into_iter().map(Token::Chord)),
                    Err(_) => tokens.push(Token::Unknown(error)),
                }
            }
        },
    }
}
