//! The Match page.

use std::path::PathBuf;

use catgut::params::Stored;
use catgut::patch::Parameter::*;
use catgut::patch::Preset;
use nice_plug::params::Params as _;

use crate::common::{Player, cents, difference_db, key_hz, partial, patch, peak_db, rms_db};
use crate::layout::{assert_fits, shortened, wants_a_frame};
use crate::stage::{RATE_HZ, Stage};

const RATE: f64 = RATE_HZ as f64;
/// The recordings are this sharp, which a match must not be.
const SHARP_CENTS: f64 = 19.56;

fn write_wav(stage: &Stage, name: &str, samples: &[f32]) -> PathBuf {
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: 44_100,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let path = stage.write(name, "");
    let mut writer = hound::WavWriter::create(&path, spec).unwrap();
    for sample in samples {
        writer.write_sample((sample * 32_767.0) as i16).unwrap();
    }
    writer.finalize().unwrap();
    path
}

/// A note that dies in 2.5 s, with its peak at `peak` of full scale.
fn record(stage: &Stage, name: &str, key: u8, peak: f32) -> PathBuf {
    let sound = patch("init", "tuning=445 decay=2.5 decay_tracking=0");
    let note = Player::new(44_100.0, &sound)
        .press(key)
        .run(1.5)
        .mono(0.0, 1.5);
    let gain = peak / catgut::dsp::peak(&note);
    write_wav(
        stage,
        name,
        &note.iter().map(|it| it * gain).collect::<Vec<_>>(),
    )
}

fn wait_for_the_match(stage: &mut Stage) {
    stage.run_until("the match", |stage| stage.shows("Undo match"));
}

/// What is heard from the click on, for a while.
fn listen(stage: &mut Stage, button: &str) -> Vec<f32> {
    stage.heard.clear();
    stage.click(button);
    stage.run(0.6);
    stage.heard.clone()
}

fn cents_from(sound: &[f32], key: u8) -> f64 {
    let hertz = key_hz(key);
    cents(
        partial(&sound[9600..], RATE, hertz, hertz).frequency_hz,
        hertz,
    )
}

/// A3 on a new instance with this sound.
fn a3(sound: &catgut::patch::Patch) -> Vec<f32> {
    Player::new(RATE, sound).press(57).run(0.5).mono(0.0, 0.5)
}

#[test]
fn a_recording_is_matched_compared_undone_and_kept() {
    let mut stage = Stage::new();
    let before = stage.params.patch();
    stage.click("Match");
    stage.click("Choose recordings…");
    stage.choose(&record(&stage, "My A.WAV", 57, 0.5));
    wait_for_the_match(&mut stage);
    assert_eq!(stage.reads("Preset"), "Matched My A");
    assert!(stage.shows("222.5 Hz, A3 +20 ct"));
    let decay_of_a3 = stage.value(Decay) * stage.value(DecayTracking).exp2();
    assert!((decay_of_a3 / 2.5 - 1.0).abs() < 0.1, "{decay_of_a3}");

    // Both sides have the recording's pitch at the host's rate, and one loudness.
    let sides = ["A: Recording", "B: Match"].map(|side| listen(&mut stage, side));
    for side in &sides {
        assert!((cents_from(side, 57) - SHARP_CENTS).abs() < 1.0);
    }
    assert!(rms_db(&sides[0]) > -45.0 && (rms_db(&sides[0]) - rms_db(&sides[1])).abs() < 2.0);
    assert_ne!(sides[0][9600..], sides[1][9600..]);
    assert!(peak_db(&listen(&mut stage, "B: Match")[9600..]) < -120.0);
    stage.click("A: Recording");
    assert!(peak_db(&listen(&mut stage, "Panic")[9600..]) < -120.0);
    stage.click("A: Recording");
    stage.run(10.0);
    assert!(!wants_a_frame(&mut stage));

    stage.heard.clear();
    stage.tap("i");
    stage.run(0.6);
    assert!(cents_from(&stage.heard, 57).abs() < 1.0);

    let matched = stage.params.patch();
    let is_like = |stage: &Stage, sound: &catgut::patch::Patch| {
        stage.stored().matched == sound.matched && (stage.value(Decay) - sound[Decay]).abs() < 1e-3
    };
    assert!(matched.matched.is_some() && matched.matched != before.matched);
    for (button, sound) in [
        ("Undo", &before),
        ("Redo", &matched),
        ("Undo match", &before),
        ("Use this match", &matched),
    ] {
        stage.click(button);
        assert!(is_like(&stage, sound), "{button}");
    }

    let mut project = Stored::default();
    assert!(project.restore(&stage.params.serialize_fields()).is_empty());
    assert_eq!(project.matched, matched.matched);

    stage.click("Save as preset…");
    stage.enter("My guitar");
    let saved = Preset::load(&stage.folder.path().join("presets/My guitar.toml")).unwrap();
    assert_eq!(saved.patch.matched, matched.matched);
    assert_eq!(saved.description, "Matched to 1 recorded note");
    assert!(difference_db(&a3(&saved.patch), &a3(&matched)) < -60.0);
    assert_eq!(stage.reads("Preset"), "My guitar");
}

#[test]
fn dropped_recordings_make_one_patch_with_a_report_for_each() {
    let mut stage = Stage::new();
    let files = [("high.wav", 69, 4.0), ("low.wav", 57, 0.5)];
    let files = files.map(|(name, key, peak)| record(&stage, name, key, peak));
    stage.app().open_files(&files);
    stage.run(0.02);
    assert!(stage.shows("Matching 2 notes"));
    // The window may close meanwhile.
    stage.app().close();
    stage.open();
    wait_for_the_match(&mut stage);
    assert_eq!(stage.stored().matched.unwrap().notes().len(), 2);
    assert!(stage.shows("A3 +20 ct") && !stage.shows("clipped"));
    stage.click("high");
    assert!(stage.shows("A4 +20 ct") && stage.shows("The note is clipped"));
    assert_fits(&stage);
    assert_eq!(shortened(&stage), [""; 0]);
}

#[test]
fn a_cancelled_match_or_a_bad_recording_leaves_the_sound_as_it_is() {
    let mut stage = Stage::new();
    let before = stage.params.patch();
    let good = record(&stage, "good.wav", 45, 0.5);
    stage.app().open_files(&vec![good.clone(); 64]);
    stage.run(0.02);
    stage.click("Cancel");
    assert!(stage.shows("Choose recordings…"));
    // Left to run, this fit would end with a new sound.
    while stage.app().poll() {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }

    for (bad, cause) in [
        (write_wav(&stage, "quiet.wav", &[0.0; 44_100]), "silent"),
        (
            stage.write("words.mp3", "Not audio"),
            "cannot be read as audio",
        ),
    ] {
        let name = bad.file_name().unwrap().to_str().unwrap().to_owned();
        stage.app().open_files(&[good.clone(), bad]);
        stage.run_until("the message", |stage| stage.shows(&name));
        assert!(stage.text_with(&name).contains(cause));
    }
    assert!(!stage.shows("cancelled"));
    assert_eq!((stage.params.patch(), stage.told()), (before, vec![]));
}
