//! What is where, and when the editor paints.

use std::collections::BTreeSet;
use std::time::Duration;

use catgut::editor::DESIGN_SIZE;
use catgut::patch::{Kind, Parameter, factory};
use egui::accesskit::Role;
use egui::{Rect, Shape, ViewportId, vec2};
use egui_kittest::kittest::{NodeT as _, Queryable as _, by};

use crate::stage::Stage;

/// Looks at every page, under every model.
fn on_every_page(stage: &mut Stage, mut look: impl FnMut(&mut Stage)) {
    let tabs = stage.window.get_all_by_role(Role::Tab);
    let tabs: Vec<_> = tabs.map(|tab| tab.rect().center()).collect();
    for model in 0..=Parameter::Model.spec().range().1 as u8 {
        stage.automate(Parameter::Model, model.into());
        for &tab in &tabs {
            stage.button(tab, true);
            stage.button(tab, false);
            look(stage);
        }
    }
}

fn controls(stage: &Stage) -> Vec<(String, Rect)> {
    use Role::*;
    let roles = [Slider, ComboBox, Switch, Button, Tab, TextInput, Keyboard];
    let wanted = by().predicate(move |node| roles.contains(&node.role()));
    let named = |node: egui_kittest::Node| (node.accesskit_node().label().unwrap(), node.rect());
    stage.window.query_all(wanted).map(named).collect()
}

/// Checks that no control leaves the window or covers another.
pub fn assert_fits(stage: &Stage) {
    let (window, controls) = (stage.window.ctx.content_rect(), controls(stage));
    for (index, (name, rect)) in controls.iter().enumerate() {
        assert!(window.contains_rect(*rect), "{name} is at {rect}");
        for (other, area) in &controls[..index] {
            assert!(!rect.shrink(0.6).intersects(*area), "{name} covers {other}");
        }
    }
}

/// The texts that have been cut short.
pub fn shortened(stage: &Stage) -> Vec<String> {
    let cut = |shape: &egui::epaint::ClippedShape| match &shape.shape {
        Shape::Text(text) if text.galley.elided => Some(text.galley.text().to_owned()),
        _ => None,
    };
    (stage.window.output().shapes.iter().filter_map(cut)).collect()
}

#[test]
fn every_parameter_has_a_control() {
    let mut missing = BTreeSet::from(Parameter::ALL.map(|param| param.spec().name));
    on_every_page(&mut Stage::new(), |stage| {
        for (name, _) in controls(stage) {
            missing.remove(&*name);
        }
    });
    assert_eq!(missing, BTreeSet::new());
}

#[test]
fn decay_and_tuning_are_the_largest_knobs() {
    on_every_page(&mut Stage::new(), |stage| {
        let knobs = stage.window.get_all_by_role(Role::Slider);
        let mut knobs: Vec<_> = knobs.filter(|it| it.rect().aspect_ratio() < 2.0).collect();
        knobs.sort_by_key(|knob| -knob.rect().area() as i32);
        let names = [0, 1].map(|index| knobs[index].accesskit_node().label().unwrap());
        assert_eq!(names, ["Decay", "Tuning"]);
    });
}

#[test]
fn no_control_leaves_the_window_or_covers_another_in_any_shape_of_window() {
    for shape in [vec2(1.0, 1.0), vec2(1.6, 1.0), vec2(1.0, 1.5)] {
        let mut stage = Stage::new();
        stage.window.set_size(DESIGN_SIZE * shape);
        stage.run(0.02);
        on_every_page(&mut stage, |stage| assert_fits(stage));
    }
}

#[test]
fn no_caption_value_or_option_is_cut_short() {
    let mut stage = Stage::new();
    let option_count = |param: Parameter| match param.spec().kind {
        Kind::Choice(_) => param.spec().options().len(),
        _ => 5,
    };
    let most = Parameter::ALL.map(option_count).into_iter().max().unwrap();
    let mut cut = BTreeSet::new();
    on_every_page(&mut stage, |stage| {
        for step in 0..most {
            for param in Parameter::ALL
                .into_iter()
                .filter(|&it| it != Parameter::Model)
            {
                let count = option_count(param);
                let position = (step % count) as f32 / (count - 1) as f32;
                stage.set_as_host(param, param.spec().value_at(position));
            }
            stage.window.step();
            cut.extend(shortened(stage));
        }
    });
    stage.click("Preset");
    for _ in factory::all() {
        stage.click("Next preset");
        stage.click("Preset");
        cut.extend(shortened(&stage));
    }
    assert_eq!(cut, BTreeSet::new());
}

pub fn wants_a_frame(stage: &mut Stage) -> bool {
    stage.sound();
    let delay = stage.window.output().viewport_output[&ViewportId::ROOT].repaint_delay;
    stage.app().poll() || delay < Duration::MAX
}

#[test]
fn a_silent_untouched_editor_stops_painting_and_a_change_wakes_it() {
    let mut stage = Stage::new();
    on_every_page(&mut stage, |stage| {
        stage.run(1.0);
        assert!((0..30).all(|_| !wants_a_frame(stage)));
    });
    stage.automate(Parameter::Model, 0.0);
    stage.midi(&[0x90, 60, 100]);
    stage.run(0.5);
    assert!(wants_a_frame(&mut stage) && stage.shows("1 voice"));
    stage.midi(&[0x80, 60, 64]);
    stage.run(10.0);
    assert!(stage.engine.is_silent() && stage.shows("0 voices"));
    assert!((0..30).all(|_| !wants_a_frame(&mut stage)));

    stage.set_as_host(Parameter::Decay, 1.0);
    assert!(wants_a_frame(&mut stage));
}

#[test]
fn the_sound_goes_on_unchanged_while_the_editor_hangs() {
    let [mut watched, mut hung] = [Stage::new(), Stage::new()];
    for stage in [&mut watched, &mut hung] {
        stage.click("Songs");
        stage.click("Record");
        stage.midi(&[0x90, 45, 100]);
    }
    watched.run(3.0);
    // It hangs with its lock held, for long enough that every queue to it fills.
    let params = hung.params.clone();
    params.read(|_| (0..180).for_each(|_| hung.sound()));
    assert!(hung.heard == watched.heard);
}
