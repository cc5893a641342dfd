//! A note of a known patch gives that patch's values back.

use catgut::patch::Parameter;

use crate::common::{Player, cents, key_hz, patch};
use crate::support::{RATE, fit_of, record};

#[test]
fn pitch_decay_and_stiffness_are_recovered() {
    let mut worst = [0.0_f64; 3];
    for (key, changes) in [
        (28, "exciter=finger decay=3 stiffness=0.15"),
        (40, "exciter=pick decay=5 stiffness=0.1 tuning=432"),
        (45, "exciter=noise decay=2 stiffness=0.3 brightness=0.7"),
        (
            57,
            "exciter=hammer decay=8 stiffness=0.25 pick_position=0.12",
        ),
        (64, "exciter=finger decay=1 stiffness=0.2 tuning=449"),
        (69, "exciter=pick decay=4 stiffness=0.12 body=guitar"),
        (81, "exciter=pick decay=3 stiffness=0.4 brightness=0.8"),
    ] {
        let known = patch("init", changes);
        let pitch_hz = key_hz(key) * f64::from(known[Parameter::Tuning]) / 440.0;
        let decay_seconds = f64::from(known[Parameter::Decay]) * (440.0 / pitch_hz).sqrt();
        let mut player = Player::new(RATE, &known);
        let fit = fit_of([&record(&player.press(key).run(4.0).mono(0.0, 4.0)).unwrap()]);
        let (report, found) = (fit.notes[0].report, &fit.preset.patch);

        // The patch must ring as the report says, so both are held to the known decay.
        player.restart(found).press(key).run(1.5);
        let heard = player.partial(0.1, 1.5, key_hz(key), key_hz(key));
        let off = |found: f64, known: f64| (found / known - 1.0).abs();
        let errors = [
            cents(report.pitch_hz.into(), pitch_hz).abs(),
            off(report.decay_seconds.into(), decay_seconds)
                .max(off(heard.decay_seconds, decay_seconds)),
            off(
                found[Parameter::Stiffness].into(),
                known[Parameter::Stiffness].into(),
            ),
        ];
        assert!(
            errors[0] < 1.0 && errors[1] < 0.1 && errors[2] < 0.2,
            "key {key}, {changes}: {errors:?}, {report}"
        );
        worst = [0, 1, 2].map(|index| worst[index].max(errors[index]));
    }
    let [pitch, decay, stiffness] = [worst[0], 100.0 * worst[1], 100.0 * worst[2]];
    println!("at worst: pitch {pitch:.2} cents, decay {decay:.1}%, stiffness {stiffness:.1}%");
}

#[test]
fn the_place_of_the_pluck_is_found() {
    for position in [0.08, 0.13, 0.22, 0.31] {
        let known = patch("init", &format!("exciter=pick pick_position={position}"));
        let note = record(&crate::support::play(&known, &[45])).unwrap();
        let found = note.analysis.pluck_position.unwrap();
        assert!((found - position).abs() < 0.01, "{position}: {found}");
    }
}

#[test]
fn the_pitch_is_found_where_the_fundamental_is_far_down() {
    let sample = |frame: u32| {
        let seconds = f64::from(frame) / RATE;
        let partial = |number: u32| {
            let (level, number) = (if number == 1 { 0.02 } else { 1.0 }, f64::from(number));
            let turns = 98.0 * number * seconds + 0.37 * number * number;
            level / number
                * (-seconds * (1.0 + 0.3 * number)).exp()
                * (std::f64::consts::TAU * turns).sin()
        };
        0.2 * (1..=20).map(partial).sum::<f64>() as f32
    };
    let note = record(&(0..100_000).map(sample).collect::<Vec<_>>()).unwrap();
    let error = cents(note.analysis.series.pitch_hz.into(), 98.0);
    assert!(error.abs() < 1.0, "{error} cents");
}
