//! Each parameter declares all that it affects.

use catgut::patch::Parameter;

use crate::common::{Player, difference_db, patch};

/// Between them, these affect everything.
const WIDEST: [Parameter; 4] = [
    Parameter::Transpose,
    Parameter::Drive,
    Parameter::Level,
    Parameter::Polyphony,
];

#[test]
fn moving_a_parameter_sounds_as_if_everything_were_worked_out_again() {
    let mut player = Player::new(16_000.0, &patch("init", ""));
    let mut failures = Vec::new();
    for (preset, changes) in [
        (
            "init",
            "body=guitar room=0.3 sympathy=0.5 sympathy_strings=guitar temperament=just vibrato=0.2",
        ),
        (
            "init",
            "amp=on feedback=0.5 pressure_to=nothing sympathy=0.5 sympathy_strings=sitar",
        ),
        ("flute", ""),
        ("drums", ""),
        ("textbook", ""),
        ("band", ""),
    ] {
        let patch = patch(preset, changes);
        for param in Parameter::ALL {
            let mut play = |refreshed: &[Parameter]| {
                player
                    .restart(&patch)
                    .midi(&[0xe0, 0, 80])
                    .midi(&[0xd0, 40])
                    .midi(&[0xb0, 7, 80]);
                player.chord(&[38, 45, 52, 61]).run(0.02).lift(45).run(0.01);
                let spec = param.spec();
                let end = match spec.options().len() {
                    0 => spec.range().1,
                    options => options as f32 - 1.0,
                };
                player.set(
                    param,
                    if patch[param] == end || param == Parameter::Polyphony {
                        spec.range().0
                    } else {
                        end
                    },
                );
                for &other in refreshed {
                    let (value, (low, high)) = (player.engine.value(other), other.spec().range());
                    player.set(other, low).set(other, high).set(other, value);
                }
                player.run(0.05).left.clone()
            };
            let error_db = difference_db(&play(&[]), &play(&WIDEST));
            if error_db >= -120.0 {
                failures.push(format!("{param:?} on {preset} {changes}: {error_db:.0} dB"));
            }
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}
