//! A matched patch is an instrument: in tune, even, and under the player's hands.

use std::sync::LazyLock;

use catgut::patch::{Parameter, Patch, Preset};

use crate::common::{Player, key_hz, patch, rms_db, share_db};
use crate::support::{RATE, fit_of, play, record};

/// Fitted to two notes that are 31 cents flat.
static MATCHED: LazyLock<Preset> = LazyLock::new(|| {
    let flat = "exciter=pick stiffness=0.1 polarisation=0.5 body=guitar tuning=432";
    let notes = [45, 64].map(|key| record(&play(&patch("init", flat), &[key])).unwrap());
    fit_of(&notes).preset
});

fn changed(param: Parameter, value: f32) -> Patch {
    MATCHED.patch.clone().with(param, value)
}

#[test]
fn every_key_is_in_tune_and_as_loud_as_the_others() {
    let mut player = Player::new(48_000.0, &MATCHED.patch);
    let [low, high] = MATCHED.keys.unwrap();
    let levels_db = (low..=high).map(|key| {
        player.restart(&MATCHED.patch).press(key).run(1.0);
        let error = player.cents_from(0.2, 1.0, key_hz(key));
        assert!(error.abs() < 3.0, "key {key}: {error} cents");
        rms_db(&player.mono(0.0, 0.25))
    });
    let levels_db: Vec<f64> = levels_db.collect();
    let mut steps = levels_db.windows(2).map(|pair| (pair[0] - pair[1]).abs());
    assert!(steps.all(|step| step < 1.5), "{levels_db:.1?}");
}

#[test]
fn decay_tuning_and_brightness_still_act() {
    let mut player = Player::new(RATE, &MATCHED.patch);
    let mut fall_db = |patch: &Patch, seconds: f64| {
        player.restart(patch).press(57).run(seconds + 0.2);
        player.level_db(0.0, 0.2, 220.0) - player.level_db(seconds, seconds + 0.2, 220.0)
    };
    let longer = changed(Parameter::Decay, 2.0 * MATCHED.patch[Parameter::Decay]);
    let (usual_db, longer_db) = (fall_db(&MATCHED.patch, 1.0), fall_db(&longer, 2.0));
    assert!(usual_db > 6.0, "{usual_db}");
    assert!((longer_db - usual_db).abs() < 2.0, "{usual_db} {longer_db}");

    player.restart(&MATCHED.patch).press(69).run(0.2);
    player.set(Parameter::Tuning, 415.0).run(0.8);
    assert!(player.cents_from(0.4, 1.0, 415.0).abs() < 1.0);

    let [dull, bright] = [0.0, 1.0].map(|end| {
        let note = play(&changed(Parameter::Brightness, end), &[57]);
        share_db(&note[..44_100], RATE, |hertz| hertz > 2000.0)
    });
    assert!(bright > dull + 10.0, "{dull} {bright}");
}

#[test]
fn a_saved_patch_sounds_the_same() {
    let read = Preset::from_toml(&MATCHED.to_toml()).unwrap();
    assert!(play(&read.patch, &[52]) == play(&MATCHED.patch, &[52]));
}
