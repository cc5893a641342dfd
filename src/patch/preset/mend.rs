//! Turns a preset as people type it into TOML, line for line, so that errors keep their places.

use crate::text;

/// What people put between a name and its value.
const SEPARATORS: [char; 5] = ['=', ':', ';', ',', '\t'];

pub(super) fn mend(text: &str) -> String {
    let mut mended = String::with_capacity(text.len());
    let mut is_heading = true;
    let mut is_measured = false;
    for line in text.lines() {
        let plain = text::plain(line);
        let plain = plain.trim();
        if plain.starts_with('[') && plain.contains(char::is_alphabetic) {
            is_measured = plain.trim_start_matches(['[', ' ']).starts_with("matched");
        }
        is_heading &= !starts_the_preset(plain);
        if is_heading
            || [";", "//", "```"]
                .iter()
                .any(|mark| plain.starts_with(mark))
        {
            // A title or a comment.
        } else if is_measured {
            mended += plain;
        } else if is_toml(line) {
            mended += line;
        } else {
            mended += &mend_line(plain);
        }
        mended.push('\n');
    }
    mended
}

fn is_toml(line: &str) -> bool {
    line.parse::<toml::Table>().is_ok()
}

fn starts_the_preset(line: &str) -> bool {
    let name = line.split(SEPARATORS).next().unwrap_or_default().trim();
    ["format", "description", "keys"].contains(&&*name.to_lowercase())
        || line.starts_with('[')
        || (line.contains('=') && is_toml(line))
}

/// Quotes the value, since a parameter reads its own text with any unit or decimal comma.
fn mend_line(line: &str) -> String {
    let Some((name, value)) = line.split_once(SEPARATORS).filter(|_| !is_toml(line)) else {
        return line.to_owned();
    };
    let value = without_comment(value.trim_start_matches(['=', '\t', ' ']));
    let value = value.trim_end_matches([';', ',']).trim();
    let mended = format!("{} = {value}", name.trim());
    if is_toml(&mended) || value.starts_with(['[', '{', '"', '\'']) {
        mended
    } else {
        format!("{} = {}", name.trim(), toml::Value::from(value))
    }
}

/// A comment's mark follows a blank, which the sharp in `C#` does not.
fn without_comment(value: &str) -> &str {
    let marks = [" #", "\t#", " //", "\t//", " ;", "\t;"];
    let after_quote = value.rfind('"').filter(|_| value.starts_with('"'));
    let from = after_quote.unwrap_or(0);
    let comment = marks.iter().filter_map(|mark| value[from..].find(mark));
    comment.min().map_or(value, |at| &value[..from + at]).trim()
}
