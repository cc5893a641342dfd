//! Gathers the licences of everything that is built into the plugin and the program.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, ensure};
use serde_json::Value;

use crate::shell;

/// Deep enough for the fonts and C sources that some packages carry under licences of their own.
const DEPTH: usize = 4;

/// A list of the packages that these targets link, then each distinct licence text once, under those
/// that carry it. It fails if a package's text cannot be found.
pub fn gather(targets: &[&str]) -> Result<String> {
    let for_targets = |arguments: &[&str], option: &str| {
        let options = targets.iter().map(|target| format!("{option}={target}"));
        shell::output(shell::cargo(arguments).args(options))
    };
    let tree = [
        "tree",
        "--package=catgut",
        "--edges=normal,no-proc-macro",
        "--prefix=none",
    ];
    let linked = for_targets(&tree, "--target")?;
    let metadata = for_targets(&["metadata", "--format-version=1"], "--filter-platform")?;
    let metadata: Value = serde_json::from_str(&metadata)?;

    let mut list = String::from("Catgut includes these packages.\n\n");
    let mut carriers: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for text in standard_texts("MIT")? {
        let title = "The Rust standard library, copyright The Rust Project Contributors";
        carriers.insert(text, vec![title.to_owned()]);
    }
    for package in metadata["packages"].as_array().context("no packages")? {
        let field = |name: &str| package[name].as_str().unwrap_or_default();
        let title = format!("{} v{}", field("name"), field("version"));
        if !linked
            .lines()
            .any(|line| line.split(" (").next() == Some(&title))
        {
            continue;
        }
        let is_own = package["source"].is_null();
        let folder =
            Path::new(field("manifest_path")).with_file_name(if is_own { "src" } else { "" });
        let files = licence_files(&folder, DEPTH)?;
        for file in &files {
            let text = String::from_utf8_lossy(&fs::read(file)?).trim().to_owned();
            let name = file.strip_prefix(&folder)?.display();
            carriers
                .entry(text)
                .or_default()
                .push(format!("{title}, {name}"));
        }
        if is_own {
            continue;
        }
        let (licence, authors) = (field("license"), authors(package));
        writeln!(
            list,
            "{title}: {licence}\n    {} {authors}",
            field("repository")
        )?;
        // A text deeper down is that of a font or of another's source, and not the package's own.
        if !files.iter().any(|file| file.parent() == Some(&folder)) {
            let missing =
                || format!("{title} has no licence file, and `{licence}` has no known text");
            for text in standard_texts(licence).with_context(missing)? {
                carriers
                    .entry(text)
                    .or_default()
                    .push(format!("{title}, copyright {authors}"));
            }
        }
    }
    list.extend(
        carriers
            .iter()
            .map(|(text, titles)| section(&titles.join("\n"), text)),
    );
    Ok(list)
}

/// The notices of the C runtime that Debian's compiler for Windows links in.
pub fn of_mingw() -> Result<String> {
    let path = "/usr/share/doc/mingw-w64-common/copyright";
    let text = fs::read_to_string(path).with_context(|| format!("could not read {path}"))?;
    Ok(section("The MinGW-w64 runtime", &text))
}

fn section(title: &str, text: &str) -> String {
    let rule = "=".repeat(80);
    format!("\n{rule}\n{title}\n{rule}\n\n{text}\n")
}

fn authors(package: &Value) -> String {
    let authors = package["authors"].as_array().into_iter().flatten();
    match authors.filter_map(Value::as_str).collect::<Vec<_>>() {
        authors if authors.is_empty() => "its contributors".to_owned(),
        authors => authors.join(", "),
    }
}

/// The text of each licence in an SPDX expression, less the copyright lines that stand for its holders.
fn standard_texts(expression: &str) -> Result<Vec<String>> {
    let expression = spdx::Expression::parse_mode(expression, spdx::ParseMode::LAX);
    let expression = expression.map_err(|error| anyhow::anyhow!("{}", error.reason))?;
    let text = |named: &spdx::expression::ExpressionReq| {
        let text = named.req.license.id().map_or("", |id| id.text());
        ensure!(!text.is_empty(), "{} is not a standard licence", named.req);
        let lines = text.lines().filter(|line| {
            !line.starts_with("Copyright (c)") && !line.starts_with("Copyright (C)")
        });
        Ok(lines.collect::<Vec<_>>().join("\n"))
    };
    expression.requirements().map(text).collect()
}

fn licence_files(folder: &Path, depth: usize) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() && depth > 0 {
            files.extend(licence_files(&path, depth - 1)?);
        } else if path.is_file() && is_licence(&path) {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}

fn is_licence(path: &Path) -> bool {
    let name = path
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .to_uppercase();
    let is_beside_a_font = path
        .parent()
        .is_some_and(|folder| folder.ends_with("fonts"));
    let words = [
        "LICENSE",
        "LICENCE",
        "COPYING",
        "COPYRIGHT",
        "NOTICE",
        "OFL",
    ];
    !name.ends_with(".RS")
        && (words.iter().any(|word| name.contains(word))
            || is_beside_a_font && name.ends_with(".TXT"))
}
