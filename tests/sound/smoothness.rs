//! Nothing that a player or a host does to a ringing note makes a click or zipper noise.

use catgut::event::Event;
use catgut::patch::Parameter;

use crate::common::{Player, decibels, patch, rms_db, spectrum};

const RATE_HZ: f64 = 48_000.0;
const WINDOW_FRAMES: usize = 1024;
/// Each key, and the end of the wheel that it is swept to.
const SWEEPS: [(u8, f32); 6] = [
    (33, 1.0),
    (57, -1.0),
    (57, 1.0),
    (81, -1.0),
    (81, 1.0),
    (105, -1.0),
];

/// Leaves one key ringing as a sine, whose overtones would otherwise hide any noise.
fn ring_as_a_sine<'a>(player: &'a mut Player, changes: &str, key: u8) -> &'a mut Player {
    let dull = "brightness=0 hardness=0 exciter=finger pick_position=0.5 decay=1 decay_tracking=0";
    // Low strings keep their overtones unless the palm takes them.
    let mute = if key < 50 { 0.35 } else { 0.0 };
    player
        .restart(&patch("init", &format!("{dull} mute={mute} {changes}")))
        .press(key)
        .run(0.4);
    // Slowly, or a period's end would be louder than its start.
    for step in (0..40).rev() {
        let share = (step as f32 / 40.0 * std::f32::consts::FRAC_PI_2)
            .sin()
            .powi(2);
        player.set(Parameter::Mute, mute * share.sqrt());
        player
            .set(Parameter::Decay, 60.0 / (1.0 + 59.0 * share))
            .run(0.005);
    }
    player.set(Parameter::Brightness, 0.5).run(0.2).forget()
}

/// The most power in any short window at the frequencies that `is_noise` picks, given each
/// window's strongest frequency. It is in decibels from the most power in any window.
fn noise_db(samples: &[f32], is_noise: impl Fn(f64, f64) -> bool) -> f64 {
    let (mut noise, mut total) = (0.0_f64, 0.0_f64);
    for window in samples.windows(WINDOW_FRAMES).step_by(WINDOW_FRAMES / 4) {
        let bins = spectrum(window, RATE_HZ);
        let strongest_hz = bins.iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0;
        let noisy = bins
            .iter()
            .filter(|(hertz, _)| is_noise(*hertz, strongest_hz));
        noise = noise.max(noisy.map(|bin| bin.1).sum());
        total = total.max(bins.iter().map(|bin| bin.1).sum());
    }
    decibels((noise / total).sqrt())
}

/// All that is not the note, and the note's own first overtones. A pitch that moves within a period
/// warps the wave, as on a real string, which gives even a sine faint overtones.
fn stray_and_overtones_db(samples: &[f32]) -> [f64; 2] {
    let partial_at = |hertz: f64, sine_hz: f64| {
        // The sine is known to half a bin, and a partial to that times its number.
        let reach_hz = |number: f64| 225.0 + 25.0 * number + 0.1 * sine_hz;
        (1..=8).find(|&at| (hertz - f64::from(at) * sine_hz).abs() < reach_hz(at.into()))
    };
    [
        noise_db(samples, |hertz, sine_hz| {
            partial_at(hertz, sine_hz).is_none()
        }),
        noise_db(samples, |hertz, sine_hz| {
            partial_at(hertz, sine_hz) > Some(1)
        }),
    ]
}

/// Moves the wheel from its centre to `end` in a second, in the 5 ms steps of a real controller.
fn sweep(player: &mut Player, end: f32) -> &mut Player {
    player.run(0.05);
    for step in 1..=200 {
        let value = end * step as f32 / 200.0;
        player.send(Event::Bend { channel: 0, value }).run(0.005);
    }
    player.run(0.15)
}

#[test]
fn a_two_octave_sweep_and_a_deep_vibrato_leave_no_noise() {
    let (mut player, mut worst_db) = (Player::new(RATE_HZ, &patch("init", "")), [f64::MIN; 2]);
    for changes in ["bend_range=24", "bend_range=24 stiffness=0.3"] {
        for (key, end) in SWEEPS {
            let swept = sweep(ring_as_a_sine(&mut player, changes, key), end);
            let swept_db = stray_and_overtones_db(&swept.left);
            ring_as_a_sine(&mut player, changes, key).set(Parameter::VibratoDepth, 100.0);
            let shaken = player.run(0.05).midi(&[0xb0, 1, 127]).run(1.0);
            let shaken_db = stray_and_overtones_db(&shaken.left);
            worst_db = [0, 1].map(|at| worst_db[at].max(swept_db[at]).max(shaken_db[at]));
            assert!(
                worst_db[0] < -60.0,
                "{changes}, key {key}: {swept_db:?}, {shaken_db:?} dB"
            );
        }
    }
    println!("sweeps and vibrato leave noise and overtones of at most {worst_db:.0?} dB");
}

#[test]
fn a_bright_note_bends_without_a_click() {
    let bright = patch("init", "bend_range=24 brightness=0.9 hardness=1");
    let mut player = Player::new(RATE_HZ, &bright);
    for key in [45, 69, 93] {
        // Once its own edge has died the pluck has nothing over 18 kHz, and a step in the wave has.
        sweep(player.restart(&bright).press(key).run(0.2).forget(), -1.0);
        let clicks_db = noise_db(&player.left, |hertz, _| hertz > 19_000.0);
        assert!(clicks_db < -60.0, "key {key}: {clicks_db} dB");
    }
}

#[test]
fn a_sweep_or_a_vibrato_loses_under_3_db_against_a_steady_note() {
    let wide = patch("init", "bend_range=24 vibrato_depth=100");
    let (mut player, mut worst_db) = (Player::new(RATE_HZ, &wide), f64::MIN);
    for (key, end) in SWEEPS {
        let level_db = |player: &Player| rms_db(&player.mono(1.1, 1.2));
        let steady_db = level_db(player.restart(&wide).press(key).run(1.2));
        let swept_db = level_db(sweep(player.restart(&wide).press(key), end));
        let vibrato_db = level_db(
            player
                .restart(&wide)
                .press(key)
                .midi(&[0xb0, 1, 127])
                .run(1.2),
        );
        worst_db = worst_db
            .max(steady_db - swept_db)
            .max(steady_db - vibrato_db);
        assert!(
            worst_db < 3.0,
            "key {key}: {steady_db}, {swept_db}, {vibrato_db} dB"
        );
    }
    println!("sweeps and vibrato lose at most {worst_db:.1} dB");
}

#[test]
fn a_jump_in_any_continuous_parameter_makes_no_click() {
    let mut player = Player::new(RATE_HZ, &patch("init", ""));
    let mut failures = Vec::new();
    for parts in ["", "body=guitar room=0.3 stiffness=0.3"] {
        // A leap of four octaves within a few periods warps the wave, as on a real string.
        for param in Parameter::ALL
            .into_iter()
            .filter(|&param| param != Parameter::Transpose)
        {
            for end in [0.0, 1.0] {
                ring_as_a_sine(&mut player, parts, 57).run(0.03);
                let changed = &player.set(param, param.spec().value_at(end)).run(0.1).left;
                let click_db = noise_db(changed, |hertz, _| hertz > 5000.0);
                if click_db > -60.0 {
                    failures.push(format!(
                        "{param:?} to {end} with '{parts}': {click_db:.0} dB"
                    ));
                }
            }
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn stealing_makes_no_step_in_the_wave() {
    let soft = "polyphony=8 exciter=finger hardness=0 brightness=0.3 decay=20";
    let mut player = Player::new(RATE_HZ, &patch("init", soft));
    // A step in an old note would hide under a new pluck, so the new ones are on a muted channel.
    player.midi(&[0xb0, 64, 127]).midi(&[0xb1, 7, 0]);
    (48..56).for_each(|key| _ = player.midi(&[0x90, key, 40]).lift(key));
    player.run(1.0).forget().run(0.05);
    (72..88).for_each(|key| _ = player.midi(&[0x91, key, 127]).run(0.0123));
    let click_db = noise_db(&player.run(0.1).left, |hertz, _| hertz > 5000.0);
    assert!(click_db < -60.0, "{click_db} dB");
    assert!(
        rms_db(&player.mono(0.3, 0.34)) < rms_db(&player.mono(0.0, 0.05)) - 40.0,
        "all were stolen"
    );
}
