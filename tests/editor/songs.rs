//! The song player, the composer and the recorder.

use catgut::score::{self, ReadOptions, Take};
use egui_kittest::kittest::NodeT as _;

use crate::playing::lit_keys;
use crate::stage::Stage;

/// A4, B4, C5 and D5, a second apart.
const TUNE: &str = "0 1\n2 1\n3 1\n5 1\n";

fn seconds(stage: &Stage) -> f64 {
    let bar = stage.control("Position");
    bar.accesskit_node().numeric_value().unwrap()
}

/// The Songs page, with [`TUNE`] chosen from a folder, paused and at its start.
fn with_tune() -> Stage {
    let mut stage = Stage::new();
    stage.click("Songs");
    stage.click("Folder…");
    stage.choose(stage.write("tunes/Scale.txt", TUNE).parent().unwrap());
    stage.run_until("the folder", |stage| stage.shows("Scale"));
    stage.click("Scale");
    stage.run_until("the song", |stage| stage.shows("Pause"));
    stage.click("Stop");
    stage
}

#[test]
fn a_song_plays_pauses_seeks_and_lights_the_keys() {
    let mut stage = with_tune();
    stage.click("Play");
    assert_eq!(lit_keys(&stage), [69]);
    stage.run(1.0);
    stage.tap("q");
    let view = stage.view();
    let sounds = |key| {
        view.strings[..view.string_count]
            .iter()
            .any(|it| it.key == key)
    };
    assert!(sounds(71) && sounds(45));

    stage.click("Pause");
    let paused = seconds(&stage);
    stage.run(1.0);
    assert!((1.0..1.3).contains(&paused) && seconds(&stage) == paused);
    assert!(lit_keys(&stage).is_empty());

    stage.click("Position");
    assert!((seconds(&stage) - 2.0).abs() < 0.02);
    stage.click("Play");
    stage.run(1.0);
    assert_eq!(lit_keys(&stage), [74]);
    stage.run(1.1);
    assert!(stage.shows("Play") && !stage.shows("Pause"));
}

#[test]
fn a_song_loops_at_the_chosen_tempo() {
    let mut stage = with_tune();
    stage.click("Loop");
    for _ in 0..20 {
        stage.click("Tempo up");
    }
    stage.click("Play");
    let start = seconds(&stage);
    stage.run(2.5);
    assert!((seconds(&stage) - start - 1.0).abs() < 0.02);
}

#[test]
fn a_faulty_song_is_named_and_the_last_one_stays() {
    let mut stage = with_tune();
    let faulty = stage.write("cut.mid", b"MThd\0\0");
    stage.app().open_files(&[faulty]);
    stage.run_until("the message", |stage| stage.shows("cut.mid"));
    stage.click("Play");
    assert_eq!(lit_keys(&stage), [69]);
}

#[test]
fn a_song_is_never_saved_over_its_own_file() {
    let mut stage = with_tune();
    let own = stage.folder.path().join("tunes/Scale.txt");
    stage.click("Save song…");
    stage.click("Tune");
    stage.choose(&own);
    stage.click("Replace it");
    stage.run_until("the refusal", |stage| stage.shows("the song's own file"));
    assert_eq!(std::fs::read_to_string(own).unwrap(), TUNE);
}

#[test]
fn the_compose_button_plays_a_new_piece_that_can_be_saved() {
    let mut stage = Stage::new();
    stage.click("Songs");
    stage.click("Length down");
    let pieces = ["first.mid", "second.mid"].map(|name| {
        stage.click("Compose");
        stage.run(1.0);
        assert!(stage.engine.voice_count() > 0);
        stage.click("Save song…");
        stage.click("MIDI file");
        let path = stage.folder.path().join(name);
        stage.choose(&path);
        stage.run_until("the file", |stage| stage.shows(&format!("Saved {name}")));
        score::load(&path, &ReadOptions::default()).unwrap().score
    });
    assert!(pieces.iter().all(|it| (it.seconds() - 30.0).abs() < 1.0));
    assert_ne!(pieces[0].actions(), pieces[1].actions());
}

fn taken_keys(stage: &Stage) -> Vec<u8> {
    let take = Take::read(&stage.stored().take.unwrap()).unwrap();
    take.notes().map(|(_, note)| note.key).collect()
}

#[test]
fn a_take_holds_the_player_and_not_the_song_and_outlasts_the_window() {
    let mut stage = with_tune();
    stage.click("Play");
    stage.click("Record");
    stage.tap("q");
    stage.run(1.0);
    stage.midi(&[0x90, 50, 90]);
    stage.midi(&[0x80, 50, 64]);
    stage.app().close();
    stage.open();
    assert_eq!(taken_keys(&stage), [45, 50]);

    stage.click("Play take");
    stage.run_until("its second note", |stage| lit_keys(stage) == [50]);
}

#[test]
fn no_take_is_lost_to_an_empty_one_a_new_one_or_a_slip_of_the_hand() {
    let mut stage = Stage::new();
    stage.click("Songs");
    for (typed, kept) in [("q", 45), ("", 45), ("v", 69)] {
        stage.click("Record");
        stage.tap(typed);
        stage.click("Stop recording");
        assert_eq!(taken_keys(&stage), [kept]);
    }
    stage.click("Previous take");
    assert_eq!(taken_keys(&stage), [45]);
    stage.click("Discard the take");
    assert_eq!(stage.stored().take, None);
    stage.click("Previous take");
    assert_eq!(taken_keys(&stage), [45]);
}
