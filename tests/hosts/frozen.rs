//! The names and numbers by which saved projects find the plugin and its parameters.

use catgut::patch::{Kind, Parameter};

use crate::rig::{Clap, Format, Vst3, fixture};

in_both_formats! {
    parameters_keep_their_places_numbers_ranges_and_curves,
}

#[test]
fn the_plugin_keeps_its_ids() {
    assert_eq!(Clap::id(), "catgut.catgut");
    // Windows swaps the bytes of the first three fields, as it does in any GUID.
    let expected = match cfg!(windows) {
        true => b"gtaCtulPuckedStr",
        false => b"CatgutPluckedStr",
    };
    assert_eq!(&Vst3::new().class_id, expected);
}

/// A project that lacks a parameter gets its value in `init`, so that is frozen too.
fn describe(param: Parameter, host_id: u32) -> String {
    let spec = param.spec();
    let values = match spec.kind {
        Kind::Number { min, max, skew, .. } => format!("{min} to {max}, skew {skew}"),
        Kind::Whole { min, max, .. } => format!("{min} to {max}, whole"),
        Kind::Choice(names) if names == spec.options() => names.join(" "),
        // The options of a list with spare places may grow, so only its range is frozen here.
        Kind::Choice(names) => format!("{} places", names.len()),
    };
    let init = spec.format(spec.default);
    format!("{} | {host_id} | {init} | {values}", spec.id)
}

fn parameters_keep_their_places_numbers_ranges_and_curves<F: Format>() {
    let table = std::fs::read_to_string(fixture("parameters.txt")).unwrap();
    let frozen: Vec<_> = table
        .lines()
        .filter(|line| !line.starts_with('#'))
        .collect();
    let listed = Parameter::ALL.into_iter().zip(F::new().parameters());
    let present: Vec<_> = listed.map(|(param, (_, id))| describe(param, id)).collect();
    for (frozen, present) in frozen.iter().zip(&present) {
        assert_eq!(
            frozen, present,
            "saved projects and automation would change"
        );
    }
    let added = present.get(frozen.len()..).expect("a parameter is gone");
    assert!(
        added.is_empty(),
        "add to parameters.txt:\n{}",
        added.join("\n")
    );
}
