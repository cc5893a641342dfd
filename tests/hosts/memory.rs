//! All the memory that ordinary playing needs is in place before the first note.

use catgut::patch::Parameter;

use crate::common::peak_db;
use crate::rig::{Audio, Format, Input, Track, apart, project, watch};

in_both_formats! { ordinary_playing_takes_no_page_faults }

/// Plays up from a piano's lowest key with a bend and automation, and counts the page faults.
fn play(audio: &mut impl Audio) -> i64 {
    let (mut left, mut right, mut loudest_db) = ([0.0; 256], [0.0; 256], f64::MIN);
    let before = watch::tally().page_faults;
    for (block, key) in (21..=96).enumerate() {
        let inputs = [
            (0, Input::press(key)),
            (1, Input::bend(0, 8192 + 50 * block as u16)),
            (
                2,
                Input::Position(Parameter::Decay, 0.5 + 0.001 * block as f64),
            ),
        ];
        audio.process(&inputs, [&mut left, &mut right]);
        loudest_db = loudest_db.max(peak_db(&left));
    }
    let faults = watch::tally().page_faults - before;
    assert!(loudest_db > -60.0);
    faults
}

fn ordinary_playing_takes_no_page_faults<F: Format>() {
    // Other tests leave freed memory that has been touched, which would hide a fault.
    if apart::has_passed_apart() {
        return;
    }
    let mut kept = Vec::new();
    for name in [
        "init",
        "steel",
        "pop-strum",
        "overdrive",
        "sitar",
        "band",
        "textbook",
        "drums",
        "flute",
    ] {
        // The first brings in the code and the stack, which belong to no instance.
        let [_, faults] = [(); 2].map(|()| {
            let mut track = Track::<F>::open(&project(name, ""));
            let faults = play(track.audio.as_mut().unwrap());
            kept.push(track);
            faults
        });
        assert_eq!(faults, 0, "{name}");
    }
}
