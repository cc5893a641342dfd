//! Turns a preset as people type it into TOML, line for line, so that errors keep their places.

use crate::patch::Parameter;
use crate::text;

/// What people put between a name and its value.
const SEPARATORS: [char; 5] = ['=', ':', ';', ',', '\t'];
/// The names that stand before the first section.
const FIELDS: [&str; 3] = ["format", "description", "keys"];
const COMMENT_MARKS: [&str; 3] = [";", "//", "```"];

pub(super) fn mend(text: &str) -> String {
    let mut mended = String::with_capacity(text.len());
    let (mut is_heading, mut is_measured, mut is_in_list) = (true, false, false);
    for line in text.lines() {
        let plain = text::plain(line);
        let plain = plain.trim();
        let section = section(plain);
        if let Some(section) = &section {
            is_measured = section.contains("matched");
        }
        is_heading &= section.is_none() && !starts_the_preset(plain);
        let start = mended.len();
        match section {
            _ if is_heading || COMMENT_MARKS.iter().any(|mark| plain.starts_with(mark)) => {}
            _ if is_measured => mended += plain,
            Some(section) => mended += &section,
            None if is_in_list => mended += without_comment(plain).trim_end_matches(';'),
            None if plain.is_empty() || is_toml(line) => mended += &lower_field(line),
            None => mended += &lower_field(&mend_line(plain)),
        }
        let added = without_comment(&mended[start..]);
        is_in_list = (is_in_list || added.ends_with('[')) && !added.contains(']');
        mended.push('\n');
    }
    mended
}

fn is_toml(line: &str) -> bool {
    line.parse::<toml::Table>().is_ok()
}

/// The line in small letters, if it is the header of a section.
fn section(line: &str) -> Option<String> {
    let header = without_comment(line).trim_end_matches([';', ',']);
    let name = header.strip_prefix('[')?.strip_suffix(']')?;
    let is_name = name
        .trim_start_matches(['[', ' '])
        .starts_with(char::is_alphabetic);
    is_name.then(|| header.to_lowercase())
}

fn name_of(line: &str) -> &str {
    line.split(SEPARATORS).next().unwrap_or_default().trim()
}

fn is_field(name: &str) -> bool {
    FIELDS.iter().any(|field| field.eq_ignore_ascii_case(name))
}

fn lower_field(line: &str) -> String {
    match name_of(line.trim()) {
        name if is_field(name) => line.replacen(name, &name.to_lowercase(), 1),
        _ => line.to_owned(),
    }
}

fn starts_the_preset(line: &str) -> bool {
    let name = name_of(line);
    let has_value = line.contains(SEPARATORS);
    has_value && is_field(name)
        || line.contains('=') && (Parameter::from_id(name).is_ok() || is_toml(line))
}

/// Quotes the value, since a parameter reads its own text with any unit or decimal comma.
fn mend_line(line: &str) -> String {
    let Some((name, value)) = line.split_once(SEPARATORS).filter(|_| !is_toml(line)) else {
        return line.to_owned();
    };
    let value = without_comment(value.trim_start_matches(['=', '\t', ' ']));
    let value = value.trim_end_matches([';', ',']).trim();
    let mended = format!("{} = {value}", name.trim());
    if value.starts_with('[') {
        mended.replace(';', ",")
    } else if is_toml(&mended) || value.starts_with(['{', '"', '\'']) {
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
