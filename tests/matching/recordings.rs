//! How near the patches come to real notes.

use catgut::analysis::{Recording, frames};
use catgut::patch::factory;

use crate::support::{distance_to, fit_of, noise, record, recordings, summary};

/// Prints each note's figure, and returns their median and greatest.
fn survey(
    what: &str,
    notes: &[(String, Recording)],
    distance_db: impl Fn(&str, &Recording) -> f32,
) -> (f32, f32) {
    let distances: Vec<f32> = notes.iter().map(|at| distance_db(&at.0, &at.1)).collect();
    let (median, worst) = summary(distances.clone());
    println!("{what}: median {median:.2} dB, at worst {worst:.2}, of {distances:.1?}");
    (median, worst)
}

#[test]
fn each_recorded_note_is_matched_closely_by_a_small_patch() {
    let Some(notes) = recordings("notes", "") else {
        return;
    };
    assert_eq!(notes.len(), 24);
    let (median, worst) = survey("each note alone", &notes, |name, recording| {
        assert!(recording.remarks.is_empty(), "{name}");
        let preset = fit_of([recording]).preset;
        assert!(preset.to_toml().len() < 16_000, "{name}");
        distance_to(&preset.patch, recording)
    });
    assert!(median <= 3.5 && worst <= 7.0);
}

#[test]
fn a_note_that_was_left_out_is_played_from_the_others() {
    let Some(notes) = recordings("notes", "nylon") else {
        return;
    };
    let (median, _) = survey("a nylon note left out", &notes, |left_out, recording| {
        let others = notes.iter().filter(|(name, _)| name != left_out);
        distance_to(&fit_of(others.map(|at| &at.1)).preset.patch, recording)
    });
    assert!(median <= 6.0);
}

#[test]
fn noise_leading_silence_and_a_low_level_cost_little() {
    let Some(notes) = recordings("notes", "") else {
        return;
    };
    let (median, worst) = survey("from a poor recording", &notes, |name, clean| {
        // It starts after 1.5 s and peaks at -30 dBFS, over noise 55 dB under that.
        let silence = std::iter::repeat_n(0.0, frames(1.5));
        let quiet = silence.chain(clean.samples.iter().map(|sample| sample * 0.0316));
        let poor: Vec<f32> = quiet.zip(noise(5.6e-5)).map(|(a, b)| a + b).collect();
        let poor = record(&poor).unwrap_or_else(|error| panic!("{name}: {error}"));
        distance_to(&fit_of([&poor]).preset.patch, clean)
    });
    assert!(median <= 3.5 && worst <= 7.0);
}

#[test]
fn the_fitted_factory_presets_are_near_their_recordings() {
    for (name, folder, part) in [
        ("nylon", "notes", "nylon"),
        ("harp", "notes", "harp"),
        ("banjo", "notes", "banjo"),
        ("sitar", "notes", "sitar"),
        ("steel", "guitars/steel", "t1"),
        ("electric", "guitars/electric", "v3-t1"),
        ("jazz-guitar", "guitars/archtop", "v3-t1"),
        ("bass", "guitars/bass", "v3-t1"),
        ("picked-bass", "guitars/picked-bass", "v2-t1"),
    ] {
        let Some(notes) = recordings(folder, part) else {
            return;
        };
        let patch = &factory::named(name).unwrap().patch;
        let (median, _) = survey(name, &notes, |_, note| distance_to(patch, note));
        assert!(median <= 6.0, "{name}");
    }
}
