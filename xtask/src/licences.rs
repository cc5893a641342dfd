//! Gathers the licences of everything that is built into the plugin and the program.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result};
use serde_json::Value;

use crate::shell;

/// Deep enough for the fonts and C sources that some packages carry under licences of their own.
const DEPTH: usize = 4;

/// A list of the packages, then each distinct licence text once, under those that carry it.
pub fn gather() -> Result<String> {
    let tree = [
        "tree",
        "--package=catgut",
        "--edges=normal,no-proc-macro",
        "--prefix=none",
    ];
    let linked = shell::output(&mut shell::cargo(&tree))?;
    let metadata = [
        "metadata",
        "--format-version=1",
        "--filter-platform=host-tuple",
    ];
    let metadata: Value = serde_json::from_str(&shell::output(&mut shell::cargo(&metadata))?)?;

    let mut list = String::from("Catgut includes these packages.\n\n");
    let mut carriers: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for package in metadata["packages"].as_array().context("no packages")? {
        let field = |name: &str| package[name].as_str().unwrap_or_default();
        let title = format!("{} v{}", field("name"), field("version"));
        if !linked
            .lines()
            .any(|line| line.split(" (").next() == Some(&title))
        {
            continue;
        }
        let folder = if package["source"].is_null() {
            shell::root().join("src")
        } else {
            let authors = package["authors"].as_array().into_iter().flatten();
            let authors: Vec<_> = authors.filter_map(Value::as_str).collect();
            let (licence, source) = (field("license"), field("repository"));
            writeln!(
                list,
                "{title}: {licence}\n    {source} {}",
                authors.join(", ")
            )?;
            Path::new(field("manifest_path")).with_file_name("")
        };
        for file in licence_files(&folder, DEPTH)? {
            let text = String::from_utf8_lossy(&fs::read(&file)?).trim().to_owned();
            let name = file.strip_prefix(&folder)?.display();
            carriers
                .entry(text)
                .or_default()
                .push(format!("{title}, {name}"));
        }
    }
    let rule = "=".repeat(80);
    for (text, titles) in carriers {
        writeln!(list, "\n{rule}\n{}\n{rule}\n\n{text}", titles.join("\n"))?;
    }
    Ok(list)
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
