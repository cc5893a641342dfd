//! A program written against release 0.1, commit 39f950d. It compiles and passes there too, so it
//! must never be edited to suit a later change.

mod closed_types;
mod paths;

use catgut::engine::{ControllerMap, Engine, View};
use catgut::event::{Event, Note};
use catgut::patch::choice::{Choice, Fretboard, Model};
use catgut::patch::{Param, Patch, Preset, PresetError, ValueError, factory};
use catgut::score::{self, Action, Cursor, Format, ReadOptions, Reading, Score, Timed};

fn first_option<C: Choice>(patch: &Patch) -> (C, Param) {
    (patch.choice(), C::PARAM)
}

#[test]
fn parameters_are_set_read_and_refused() {
    let ids: [&str; 85] = Param::ALL.map(|param| param.spec().id);
    assert_eq!((ids[0], ids[Param::COUNT - 1]), ("decay", "channel_16"));
    assert_eq!(Param::from_id("channel_2"), Ok(Param::channel(1)));

    let mut patch = Patch::default().with(Param::Fretboard, Fretboard::DropD.into());
    assert_eq!(patch.set_text("decay", "250 ms"), Ok(()));
    assert!(patch[Param::Decay] == 0.25 && patch.is_on(Param::Fretboard));
    assert_eq!(first_option(&patch), (Model::String, Param::Model));

    let (param, text) = (Param::Decay, "soon".to_owned());
    assert_eq!(
        patch.set_text("decay", "soon"),
        Err(ValueError::NotAValue { param, text })
    );
    let unknown = patch.set_text("decy", "1").unwrap_err();
    assert_eq!(unknown, ValueError::UnknownParam("decy".into()));
    assert!(unknown.to_string().ends_with("did you mean `decay`?"));
    let refused = Preset::from_toml("format = 1\n[parameters]\ndecay = 0\n");
    assert!(matches!(
        refused,
        Err(PresetError::Value {
            line: 3,
            cause: ValueError::NotAValue { .. }
        })
    ));

    let preset = Preset {
        description: "Mine".into(),
        keys: Some([38, 80]),
        patch,
    };
    assert_eq!(Preset::from_toml(&preset.to_toml()).unwrap(), preset);
}

#[test]
fn a_score_plays_through_an_engine_that_shows_itself() {
    let note = Note {
        channel: 0,
        key: 57,
        id: Some(1),
    };
    let learnt = Event::Control {
        channel: 0,
        number: 21,
        value: 1.0,
    };
    let actions = [
        Action::Tempo(90.0),
        Action::Event(learnt),
        Action::Event(Event::NoteOn {
            note,
            velocity: 0.8,
        }),
    ];
    let actions = actions.map(|action| Timed {
        seconds: 0.0,
        action,
    });
    let song = Score::new(actions.to_vec(), 1.0).unwrap();
    assert_eq!(song.actions(), actions);

    let (mut engine, mut map) = (Engine::new(48_000.0, 0), ControllerMap::EMPTY);
    map.assign(21, Param::Width);
    assert_eq!(map.param(21), Some(Param::Width));
    assert!(map.assignments().eq([(21, Param::Width)]));
    engine.set_controllers(&map);
    engine.load(&factory::named("nylon").unwrap().patch);
    engine.set(Param::Tuning, 432.0);
    let (mut left, mut right, mut view) = ([0.0; 4096], [0.0; 4096], View::default());
    Cursor::new(48_000.0).render(&song, &mut engine, &mut left, &mut right);
    engine.view(&mut view);
    assert!(catgut::dsp::peak(&left) > 0.01 && view.keys_down[57]);
    assert!((view.strings[0].frequency_hz - 216.0).abs() < 1.0);
    assert_eq!(view.in_effect[Param::Width as usize], 1.0);

    engine.reset();
    engine.view(&mut view);
    assert!(engine.is_silent() && view.in_effect[Param::Width as usize] < 1.0);
}

#[test]
fn a_tune_is_read() {
    let options = ReadOptions {
        full_range: true,
        columns_per_minute: 240.0,
    };
    let Reading {
        score,
        format,
        warnings,
    } = score::parse(b"0 0.5  4 0.5  7 1", &options).unwrap();
    assert_eq!(
        (format, score.notes().count(), warnings.len()),
        (Format::Tune, 3, 0)
    );
}
