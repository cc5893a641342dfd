//! Knobs, lists and MIDI learn.

use catgut::patch::Parameter::{self, *};
use egui::{Event, Modifiers, MouseWheelUnit, vec2};

use crate::stage::{Stage, Told};

/// Drags a knob up in ten steps, and returns how far it has turned, as a part of its travel.
fn drag(stage: &mut Stage, param: Parameter, points: f32) -> f32 {
    let position = |stage: &Stage| param.spec().position(stage.value(param));
    let (before, from) = (position(stage), stage.control(param.spec().name).rect());
    stage.button(from.center(), true);
    for step in 1..=10_u8 {
        let up = vec2(0.0, -points * f32::from(step) / 10.0);
        stage.window.hover_at(from.center() + up);
    }
    stage.button(from.center() - vec2(0.0, points), false);
    position(stage) - before
}

fn scroll(stage: &mut Stage, name: &str, clicks: f32) {
    stage.control(name).hover();
    stage.run(0.02);
    stage.window.event(Event::MouseWheel {
        unit: MouseWheelUnit::Line,
        delta: vec2(0.0, clicks),
        modifiers: Modifiers::NONE,
        phase: egui::TouchPhase::Move,
        source: egui::MouseWheelSource::Unknown,
    });
    stage.run(0.02);
}

fn one_gesture(param: Parameter) -> [Told; 3] {
    [Told::Begin(param), Told::Set(param), Told::End(param)]
}

#[test]
fn a_drag_is_one_gesture_and_one_step_to_undo() {
    let mut stage = Stage::new();
    let before = stage.value(Decay);
    assert!((drag(&mut stage, Decay, 44.0) - 0.2).abs() < 0.001);
    let mut told = stage.told();
    assert!(told.len() > 5);
    told.dedup();
    assert_eq!(told, one_gesture(Decay));

    let after = stage.value(Decay);
    stage.click("Undo");
    assert!((stage.value(Decay) - before).abs() < 1e-4);
    stage.click("Redo");
    assert!((stage.value(Decay) - after).abs() < 1e-4);
}

#[test]
fn a_drag_with_a_modifier_is_ten_times_finer() {
    for modifier in [Modifiers::SHIFT, Modifiers::CTRL] {
        let mut stage = Stage::new();
        stage.window.event(Event::ModifiersChanged(modifier));
        assert!((drag(&mut stage, Tuning, -44.0) + 0.02).abs() < 1e-4);
    }
}

#[test]
fn closing_in_the_middle_of_a_drag_ends_the_gesture() {
    let mut stage = Stage::new();
    let knob = stage.control("Decay").rect().center();
    stage.button(knob, true);
    stage.window.hover_at(knob - vec2(0.0, 30.0));
    stage.run(0.02);
    stage.app().close();
    assert_eq!(stage.told(), one_gesture(Decay));
}

#[test]
fn the_wheel_turns_a_knob_and_steps_a_whole_number() {
    let mut stage = Stage::new();
    scroll(&mut stage, "Tuning", 1.0);
    assert_eq!(stage.told(), one_gesture(Tuning));
    scroll(&mut stage, "Tuning", 1.0);
    assert!((stage.value(Tuning) - 444.08).abs() < 0.01);
    stage.click("Undo");
    assert!((stage.value(Tuning) - 440.0).abs() < 0.001);

    scroll(&mut stage, "Harmonic", 2.0);
    assert_eq!(stage.value(Harmonic), 3.0);
}

#[test]
fn undoing_the_wheel_spares_an_earlier_drag_of_that_knob() {
    let mut stage = Stage::new();
    drag(&mut stage, Tuning, 44.0);
    let dragged = stage.value(Tuning);
    scroll(&mut stage, "Tuning", 1.0);
    stage.click("Undo");
    assert!((stage.value(Tuning) - dragged).abs() < 0.001);
}

#[test]
fn a_double_click_resets() {
    let mut stage = Stage::new();
    stage.automate(Tuning, 415.0);
    assert_eq!(stage.reads("Tuning value"), "415.0 Hz");
    stage.control("Tuning").click();
    stage.click("Tuning");
    assert!((stage.value(Tuning) - 440.0).abs() < 0.001);
    assert_eq!(stage.told(), one_gesture(Tuning));
}

#[test]
fn a_typed_value_is_taken_and_a_wrong_one_is_explained() {
    let mut stage = Stage::new();
    for (typed, seconds) in [("2,5", 2.5), ("750 ms", 0.75), ("x0.996", 3.917)] {
        stage.type_value("Decay", typed);
        assert!((stage.value(Decay) - seconds).abs() < 0.001, "{typed}");
        assert_eq!(stage.told(), one_gesture(Decay));
    }
    for typed in ["loud", "900", "nan", ""] {
        stage.type_value("Decay", typed);
        assert_eq!(stage.told(), [], "{typed}");
    }
    assert!(stage.shows("Decay takes 50 ms to 60.0 s, not “900”"));

    stage.click("Decay value");
    stage.window.event(Event::Text("9".into()));
    stage.window.key_press(egui::Key::Escape);
    stage.run(0.05);
    assert_eq!(stage.told(), []);
}

#[test]
fn a_knob_explains_itself() {
    let mut stage = Stage::new();
    stage.control("Stiffness").hover();
    stage.run(1.0);
    assert!(stage.shows(Stiffness.spec().help));
}

#[test]
fn lists_and_switches_set_their_parameters() {
    let mut stage = Stage::new();
    stage.click("Odd partials");
    assert_eq!(stage.told(), one_gesture(OddPartials));
    stage.pick("Model", "Flute");
    assert_eq!(Model.spec().format(stage.value(Model)), "flute");
}

#[test]
fn a_knob_a_list_and_a_switch_each_learn_a_controller_and_show_its_value() {
    let mut stage = Stage::new();
    for (param, number) in [(Stiffness, 20), (OddPartials, 21), (Model, 22)] {
        stage.pick_from_menu(param.spec().name, "Learn MIDI controller");
        // Bank select cannot be assigned, so the editor waits on.
        stage.midi(&[0xb0, 0, 1]);
        stage.midi(&[0xb0, number, 1]);
        assert_eq!(stage.stored().controllers.parameter(number), Some(param));
        stage.midi(&[0xb0, number, 127]);
        let in_effect = stage.view().in_effect[param as usize];
        assert_eq!(in_effect, param.spec().range().1);
    }
    assert_eq!(stage.reads("Model"), "Flute");
    stage.midi(&[0xb0, 22, 0]);
    assert_eq!(stage.reads("Stiffness value"), "100 %");
    assert_eq!(stage.told(), []);

    stage.pick_from_menu("Stiffness", "Forget CC 20");
    assert_eq!(stage.stored().controllers.parameter(20), None);
}

#[test]
fn the_hand_takes_a_control_back_even_to_the_hosts_own_value() {
    let mut stage = Stage::new();
    stage.midi(&[0xb0, 17, 0]);
    assert_eq!(stage.reads("Tuning value"), "392.0 Hz");
    stage.pick_from_menu("Tuning", "Reset");
    assert_eq!(stage.reads("Tuning value"), "440.0 Hz");
    assert!((stage.view().in_effect[Tuning as usize] - 440.0).abs() < 0.001);

    stage.click("Undo");
    assert_eq!(stage.reads("Tuning value"), "392.0 Hz");
}
