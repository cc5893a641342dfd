//! The typing keys and the on-screen piano.

use catgut::editor::{key_rect, theme};
use catgut::event::{Event, Target};
use egui::{Shape, vec2};
use keyboard_types::{Code, KeyboardEvent, Modifiers};

use crate::common::peak_db;
use crate::stage::Stage;

#[test]
fn each_layout_plays_its_own_keys_and_no_others() {
    let mut stage = Stage::new();
    stage.click("Set-up");
    for (layout, keys) in [
        ("37 keys", &[45, 57, 67, 81][..]),
        ("20 keys", &[57, 69, 76]),
        ("2 keys", &[69, 72]),
    ] {
        stage.pick("Typing layout", layout);
        stage.tap("qi]ac ");
        assert_eq!(stage.plucked_keys(), keys, "{layout}");
    }
    stage.pick("Typing layout", "Your own");
    stage.click("Keys, low to high");
    stage.enter("ZX1");
    stage.click("Lowest note up");
    stage.tap("1zq");
    assert_eq!(stage.plucked_keys(), [63, 61]);

    for (faulty, cause) in [("zxz", "Not applied"), ("zé", "No key of a US keyboard")] {
        stage.click("Keys, low to high");
        stage.enter(faulty);
        assert!(stage.shows(cause), "{faulty}");
    }
}

#[test]
fn the_arrows_set_the_octave_and_the_velocity() {
    let mut stage = Stage::new();
    for code in [Code::ArrowLeft, Code::ArrowUp] {
        stage.key(code, true);
    }
    stage.tap("v");
    for _ in 0..20 {
        stage.key(Code::ArrowRight, true);
        stage.key(Code::ArrowDown, true);
    }
    stage.tap("v");
    assert_eq!(stage.plucks(), [(57, 0.9), (105, 0.1)]);
}

#[test]
fn a_note_ends_as_it_began_when_let_ring_is_switched_under_it() {
    let mut stage = Stage::new();
    stage.key(Code::KeyV, true);
    stage.click("Let ring");
    stage.key(Code::KeyV, false);
    stage.tap("i");
    assert_eq!(stage.played[1], Event::LetRing(Target::key(0, 69)));
    assert_eq!(stage.played[3], Event::note_off(0, 57));
}

#[test]
fn the_damper_stays_until_both_shifts_are_up() {
    let mut stage = Stage::new();
    stage.key(Code::ShiftLeft, true);
    stage.key(Code::ShiftRight, true);
    stage.key(Code::ShiftLeft, false);
    assert_eq!(stage.played, [Event::Damper(true)]);
    stage.key(Code::ShiftRight, false);
    assert_eq!(stage.played[1..], [Event::Damper(false)]);
}

#[test]
fn shortcuts_fields_and_the_switch_keep_keys_from_playing() {
    let mut stage = Stage::new();
    assert!(!stage.app().key(&KeyboardEvent {
        modifiers: Modifiers::CONTROL,
        ..KeyboardEvent::key_down(keyboard_types::Key::Character("v".into()), Code::KeyV)
    }));
    stage.click("Decay value");
    stage.tap("25");
    stage.enter("2");
    stage.click("Typing plays");
    assert!(!stage.key(Code::Space, true) && !stage.app().wants_keys());
    assert!(stage.shows("The host has the keyboard"));
    assert_eq!(stage.played, []);
}

#[test]
fn the_piano_plays_louder_toward_the_player_and_glides() {
    let mut stage = Stage::new();
    let piano = stage.control("Piano keys").rect();
    let foot = |key| key_rect(piano, key).center_bottom() - vec2(0.0, 2.0);
    let soft = key_rect(piano, 61).center_top() + vec2(0.0, 5.0);
    stage.button(soft, true);
    for key in [60, 62, 64] {
        stage.window.hover_at(foot(key));
        stage.run(0.05);
    }
    assert_eq!(stage.view().keys_down.iter().filter(|it| **it).count(), 1);
    stage.button(foot(64), false);
    assert!(!stage.view().keys_down.contains(&true));
    let (keys, velocities): (Vec<_>, Vec<_>) = stage.plucks().into_iter().unzip();
    assert_eq!(keys, [61, 60, 62, 64]);
    assert!(velocities[0] < 0.3 && velocities[1] > 0.95);
}

/// The keys of the piano that are painted as down.
pub fn lit_keys(stage: &Stage) -> Vec<u8> {
    let piano = stage.control("Piano keys").rect();
    let is_lit = |&key: &u8| {
        let mut shapes = stage.window.output().shapes.iter();
        shapes.any(|it| match &it.shape {
            Shape::Rect(it) if it.fill == theme::BRASS => {
                it.rect.center().distance(key_rect(piano, key).center()) < 1.0
            }
            _ => false,
        })
    };
    (21..=108).filter(is_lit).collect()
}

#[test]
fn the_piano_lights_for_midi_and_panic_stops_everything() {
    let mut stage = Stage::new();
    stage.midi(&[0xb3, 64, 127]);
    stage.midi(&[0x93, 30, 100]);
    stage.key(Code::KeyV, true);
    assert_eq!(lit_keys(&stage), [30, 69]);
    stage.click("Panic");
    stage.run(0.2);
    assert!(lit_keys(&stage).is_empty() && stage.engine.voice_count() == 0);
    // The room rings out.
    stage.run(0.8);
    assert!(peak_db(&stage.heard[stage.heard.len() - 800..]) < -90.0);
}
