//! The preset browser.

use std::fs;
use std::path::PathBuf;

use catgut::patch::Parameter::*;
use catgut::patch::{Preset, factory};

use crate::stage::Stage;

fn path(stage: &Stage, name: &str) -> PathBuf {
    stage.folder.path().join(format!("presets/{name}.toml"))
}

fn saved_decay(stage: &Stage, name: &str) -> f32 {
    Preset::load(&path(stage, name)).unwrap().patch[Decay]
}

fn save(stage: &mut Stage, name: &str, decay: &str) {
    stage.type_value("Decay", decay);
    stage.click("Save…");
    stage.enter(name);
}

fn browse(stage: &mut Stage, row: &str) {
    stage.click("Preset");
    stage.click(row);
    stage.click("Preset");
}

#[test]
fn next_goes_through_every_factory_preset_and_undo_comes_back() {
    let mut stage = Stage::new();
    browse(&mut stage, "Init");
    for (name, preset) in factory::all() {
        assert_eq!(stage.stored().preset_name, *name);
        assert_eq!(stage.stored().matched, preset.patch.matched, "{name}");
        assert!(!stage.reads("Preset").ends_with('*'), "{name}");
        assert!((stage.value(Decay) / preset.patch[Decay] - 1.0).abs() < 1e-4);
        stage.click("Next preset");
    }
    stage.click("Previous preset");
    assert_eq!(stage.stored().preset_name, factory::all().last().unwrap().0);
    stage.click("Undo");
    assert_eq!(stage.reads("Preset"), "Init");
    stage.type_value("Decay", "9");
    assert_eq!(stage.reads("Preset"), "Init *");
}

#[test]
fn browsing_leaves_the_players_set_up_alone_unless_asked() {
    let mut stage = Stage::new();
    let scale = stage.write("five.scl", "Five\n1\n240.0\n");
    stage.app().open_files(&[scale]);
    stage.pick_from_menu("Decay", "Forget CC 16");
    for (param, value) in [(Tuning, 415.0), (Mpe, 1.0), (Temperament, 1.0)] {
        stage.automate(param, value);
    }
    let set_up = |stage: &Stage| [Tuning, Mpe, Temperament].map(|it| stage.value(it).round());
    let before = stage.stored();
    browse(&mut stage, "Harp");
    assert_eq!(set_up(&stage), [415.0, 1.0, 1.0]);
    assert!(before.scale.is_some() && stage.stored().scale == before.scale);
    assert_eq!(stage.stored().controllers, before.controllers);

    stage.click("Preset");
    stage.click("Load tuning and set-up too");
    stage.click("Banjo");
    assert_eq!(set_up(&stage), [440.0, 0.0, 0.0]);
}

#[test]
fn a_preset_is_saved_renamed_deleted_and_brought_back() {
    let mut stage = Stage::new();
    save(&mut stage, "Größe 7", "7");
    assert_eq!(saved_decay(&stage, "Größe 7"), 7.0);
    assert_eq!(stage.reads("Preset"), "Größe 7");
    let contents = fs::read(path(&stage, "Größe 7")).unwrap();

    stage.click("Preset");
    stage.click("Rename…");
    stage.enter("Long");
    assert!(!path(&stage, "Größe 7").exists());
    assert_eq!(stage.reads("Preset"), "Long");

    stage.click("Preset");
    stage.click("Delete");
    assert!(!path(&stage, "Long").exists());
    stage.click("Undo");
    assert_eq!(fs::read(path(&stage, "Long")).unwrap(), contents);

    browse(&mut stage, "Harp");
    browse(&mut stage, "Long");
    assert_eq!(stage.reads("Decay value"), "7.00 s");
}

#[test]
fn nothing_replaces_a_preset_but_a_click_that_says_so() {
    let mut stage = Stage::new();
    save(&mut stage, "One", "1");
    save(&mut stage, "Two", "2");
    stage.click("Preset");
    stage.click("Rename…");
    stage.enter("one");
    assert!(stage.shows("already a preset called “One”"));
    stage.click("Cancel");

    save(&mut stage, "ONE", "3");
    stage.enter("ONE");
    assert_eq!(["One", "Two"].map(|it| saved_decay(&stage, it)), [1.0, 2.0]);
    stage.click("Replace it");
    assert_eq!(saved_decay(&stage, "One"), 3.0);
    stage.click("Undo");
    assert_eq!(saved_decay(&stage, "One"), 1.0);
}

#[test]
fn undoing_a_deletion_spares_a_newer_preset_of_that_name() {
    let mut stage = Stage::new();
    save(&mut stage, "Mine", "1");
    stage.click("Preset");
    stage.click("Delete");
    stage.write("presets/Mine.toml", "another's");
    stage.click("Undo");
    assert_eq!(fs::read(path(&stage, "Mine")).unwrap(), b"another's");
    assert_eq!(saved_decay(&stage, "Mine 2"), 1.0);
}

#[test]
fn a_name_cannot_lead_outside_the_folder() {
    let mut stage = Stage::new();
    let outside = stage.folder.path().join("outside");
    stage.click("Save…");
    for (name, cause) in [
        ("../outside", "cannot hold"),
        ("..\\outside", "cannot hold"),
        (outside.to_str().unwrap(), "A name can"),
        ("..", "full stop"),
        ("  ", "needs a name"),
        ("CON", "Windows keeps"),
        ("Steel", "factory preset"),
        (&"x".repeat(300), "at most 60"),
    ] {
        stage.enter(name);
        assert!(stage.shows(cause), "{name}");
    }
    assert_eq!(fs::read_dir(stage.folder.path()).unwrap().count(), 0);
}

#[test]
fn a_damaged_or_newer_preset_is_named_with_its_cause_and_the_sound_stays() {
    let mut stage = Stage::new();
    let good = factory::named("harp").unwrap().to_toml();
    let (version, rest) = good.split_once("= 1").unwrap();
    for (name, contents, cause) in [
        ("Cut", "format = 1\ndescription = \"Cut o".into(), "line 2"),
        ("Newer", format!("{version}= 99{rest}"), "newer"),
        ("Binary", "\0\u{1}\u{2}\0\0\u{3}".into(), "not"),
    ] {
        stage.write(&format!("presets/{name}.toml"), contents);
        browse(&mut stage, name);
        let message = stage.text_with(&format!("{name}.toml"));
        assert!(message.contains(cause), "{message}");
        assert_eq!((stage.told(), &*stage.reads("Preset")), (vec![], "Steel"));
        stage.click("Dismiss");
    }
    stage.click("Preset");
    stage.click("Delete");
    assert!(!path(&stage, "Binary").exists());
}

#[test]
fn a_folder_that_cannot_be_written_is_reported() {
    let mut stage = Stage::new();
    stage.write("presets", "a file in the folder's place");
    save(&mut stage, "Mine", "1");
    assert!(stage.shows("presets: ") && !stage.shows("Saved"));
}

#[test]
fn a_preset_opens_from_anywhere_and_other_files_are_refused() {
    let mut stage = Stage::new();
    let harp = factory::named("harp").unwrap();
    let file = stage.write("from a friend/Été.TOML", harp.to_toml());
    stage.click("Preset");
    stage.click("Open file…");
    stage.choose(&file);
    assert_eq!(stage.reads("Preset"), "Été");
    assert!((stage.value(Decay) - harp.patch[Decay]).abs() < 0.001);

    let picture = stage.write("cat.jpg", "");
    stage.app().open_files(&[picture]);
    stage.run(0.05);
    assert!(stage.shows("cat.jpg is not a kind of file"));
}
