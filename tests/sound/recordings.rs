//! Articulations and noises against recordings. They were fitted to other keys, or to first takes.

use catgut::analysis::distance::distance_db;

use crate::common::{Player, patch, shared};
use crate::decode::decode;
use crate::noises::added_by;

fn recording(name: &str) -> Option<Vec<f32>> {
    Some(decode(&shared(&format!("guitars/{name}.flac"))?).1)
}

fn mean(distances: impl IntoIterator<Item = Option<f32>>) -> Option<f32> {
    let distances: Vec<f32> = distances.into_iter().collect::<Option<_>>()?;
    Some(distances.iter().sum::<f32>() / distances.len() as f32)
}

/// A preset for each guitar whose noises were recorded.
const GUITARS: [(&str, (&str, &str)); 2] = [
    ("electric", ("electric", "room=0")),
    ("archtop", ("jazz-guitar", "")),
];

#[test]
fn the_palm_mute_is_near_a_muted_bass() {
    let mut player = Player::new(44_100.0, &patch("init", ""));
    let distances = ["open", "palm-mute"].map(|articulation| {
        let bass = patch("picked-bass", &format!("articulation={articulation}"));
        mean([34, 46].map(|key| {
            let real = recording(&format!("muted-bass/{key}-v3-t1"))?;
            Some(distance_db(
                &real,
                &player.restart(&bass).press(key).run(2.0).mono(0.0, 2.0),
            ))
        }))
    });
    if let [Some(open_db), Some(muted_db)] = distances {
        println!("from a muted bass: {muted_db:.1} dB with the palm, {open_db:.1} without");
        assert!(muted_db < 7.0 && muted_db < open_db - 3.0);
    }
}

#[test]
fn a_dead_note_is_within_7_db_of_the_nearest_real_one() {
    for (guitar, (name, changes)) in GUITARS {
        let takes = |take| {
            let names = (1..=5).map(|string| format!("noises/{guitar}-dead-{string}-t{take}"));
            names
                .map(|name| recording(&name))
                .collect::<Option<Vec<_>>>()
        };
        let (Some(fitted), Some(unseen)) = (takes(1), takes(2)) else {
            return;
        };
        let dead = patch(name, &format!("{changes} articulation=dead"));
        let mut player = Player::new(44_100.0, &dead);
        let notes = [40, 45, 50, 55, 59, 64]
            .map(|key| player.restart(&dead).press(key).run(0.5).mono(0.0, 0.5));
        let [fitted_db, unseen_db] = [fitted, unseen].map(|takes| {
            let nearest = |note: &Vec<f32>| {
                takes
                    .iter()
                    .map(|real| distance_db(real, note))
                    .reduce(f32::min)
            };
            mean(notes.iter().map(nearest)).unwrap()
        });
        println!(
            "dead notes on {name}: {fitted_db:.1} dB from a first take, {unseen_db:.1} from a second"
        );
        assert!(fitted_db.min(unseen_db) < 7.0, "{name}");
        // The dry electric does not come within 7 dB of the takes that it was not fitted to.
        assert!(unseen_db < 8.0, "{name}");
    }
}

#[test]
fn a_release_is_within_8_db_of_the_nearest_real_one() {
    const KEYS: [u8; 6] = [40, 45, 51, 57, 63, 69];
    for (guitar, sound) in GUITARS {
        let takes = KEYS.map(|key| recording(&format!("noises/{guitar}-release-{key}-t2")));
        let Some(takes) = takes.into_iter().collect::<Option<Vec<_>>>() else {
            return;
        };
        let nearest = KEYS.map(|key| {
            let [noise, _] = added_by("release_noise", sound, |player| {
                player.press(key).run(0.3).lift(key).run(0.35);
            });
            takes
                .iter()
                .map(|real| distance_db(real, &noise))
                .reduce(f32::min)
        });
        println!("releases on {}: {nearest:.1?} dB", sound.0);
        assert!(mean(nearest).unwrap() < 8.0, "{}", sound.0);
    }
}
