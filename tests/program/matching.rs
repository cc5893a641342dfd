//! `catgut match`.

use crate::desk::Desk;

/// A desk that also holds `a3.wav`, which is 14 cents flat, and `e4.flac`.
fn desk_with_notes() -> Desk {
    let desk = Desk::new();
    let sound = "--preset init --set exciter=pick --set stiffness=0.1 --tail 2";
    desk.run(&format!(
        "render --keys i {sound} --set tuning=436.5 --rate 96000 -o a3.wav"
    ))
    .done();
    desk.run(&format!("render --keys z {sound} -o e4.flac"))
        .done();
    desk
}

#[test]
fn match_writes_a_patch_a_comparison_and_a_plot() {
    let desk = desk_with_notes();
    let words = "match a3.wav e4.flac -o mine.toml --compare ab.wav --plot ab.png";
    let report = desk.run(words).done().out;
    for words in [
        "a3.wav: pitch 218.2",
        "(A3 -13.",
        "(E4 ",
        "decay",
        "stiffness 0.",
        "distance",
    ] {
        assert!(report.contains(words), "{words}: {report}");
    }
    assert!(desk.wav("ab.wav").duration() > 8 * 44_100);
    assert!(desk.read("ab.png").starts_with(b"\x89PNG"));
    desk.run("render a.txt --preset mine.toml -o a.wav").done();
    let heard = crate::common::partial(&desk.left("a.wav")[4410..44_100], 44_100.0, 440.0, 440.0);
    assert!(crate::common::cents(heard.frequency_hz, 440.0).abs() < 1.0);
}

#[test]
fn a_bad_note_or_a_slip_gives_no_patch_and_harms_no_file() {
    let desk = desk_with_notes();
    desk.write("old.toml", "mine");
    desk.write("chord.txt", "-12 0 -8 0 -5 2");
    desk.run("render chord.txt --preset init -o chord.wav")
        .done();
    desk.write("cut.wav", &desk.read("a3.wav")[..30]);
    let before = (desk.list(""), desk.read("a3.wav"));
    for (words, status, cause) in [
        (
            "chord.wav -o old.toml",
            1,
            &["chord.wav", "mute the others"][..],
        ),
        ("a.txt -o old.toml", 1, &["a.txt", "WAV, FLAC"]),
        ("cut.wav -o old.toml", 1, &["cut.wav"]),
        ("absent.wav -o old.toml", 1, &["absent.wav"]),
        ("-o a3.wav e4.flac", 2, &["a3.wav", ".toml"]),
    ] {
        desk.run(&format!("match --force {words}"))
            .refused(status, cause);
    }
    assert!(before == (desk.list(""), desk.read("a3.wav")));
    assert_eq!(desk.read("old.toml"), b"mine");
}

#[test]
fn a_folder_and_a_take_are_split_and_what_cannot_be_used_is_named() {
    let desk = Desk::new();
    desk.write("scale.txt", "-12 1 -7 1 -2 1");
    desk.write("notes/broken.wav", "RIFF");
    desk.write("notes/README", "Not a recording");
    desk.run("render scale.txt --preset init --set decay=1 --tail 0 -o notes/take.wav")
        .done();
    for _ in 0..2 {
        let run = desk
            .run("match notes -o mine.toml --json --compare notes/ab.wav")
            .done();
        assert!(
            run.err.contains("broken.wav") && run.err.lines().count() == 1,
            "{run:?}"
        );
        let report = run.json();
        let notes = report["notes"].as_array().unwrap();
        assert_eq!(notes.len(), 3);
        for (note, (key, seconds)) in notes.iter().zip([(57, 0.0), (62, 1.0), (67, 2.0)]) {
            assert!(note["file"].as_str().unwrap().ends_with("take.wav"));
            assert!(note["key"] == key && note["velocity"] == 100, "{note}");
            assert!(
                (note["seconds"].as_f64().unwrap() - seconds).abs() < 0.02,
                "{note}"
            );
            assert!(note["distance"].as_f64().unwrap() < 4.0, "{note}");
        }
    }
    assert_eq!(
        desk.run("match notes/take.wav -o -").done().out.as_bytes(),
        desk.read("mine.toml")
    );
}

#[test]
fn no_command_overwrites_an_input_or_someones_work() {
    let desk = desk_with_notes();
    // With another program's name in its tag, a render is as good as a recording.
    let mut recording = desk.read("a3.wav");
    let tag = recording.windows(6).position(|bytes| bytes == b"Catgut");
    recording[tag.unwrap()..][..6].copy_from_slice(b"Reaper");
    for name in "n1.aifc take take.toml take.mid take.flac take.wav".split(' ') {
        desk.write(name, &recording);
    }
    desk.write("mine.toml", "format = 1\n");
    desk.write("Cargo.toml", "[package]\n");
    desk.write("diary.txt", "Dear diary\n");
    std::fs::hard_link(desk.path("mine.toml"), desk.path("link.toml")).unwrap();
    let files = || {
        desk.list("")
            .into_iter()
            .map(|name| (desk.read(&name), name))
            .collect::<Vec<_>>()
    };
    let before = files();
    for (words, status) in [
        ("match -o n1.aifc e4.flac", 2),
        ("match -o take e4.flac", 1),
        ("match -o take.toml e4.flac", 1),
        ("match -o Cargo.toml e4.flac", 1),
        ("match --like mine.toml -o mine.toml e4.flac", 1),
        ("match --like mine.toml -o link.toml e4.flac", 1),
        ("match -o new.toml --compare take.wav e4.flac", 1),
        ("match -o new --plot ./new e4.flac", 2),
        ("render a.txt -o take.flac", 1),
        ("convert a.txt -o take.mid", 1),
        ("convert a.txt -o diary.txt", 1),
        ("compose -o diary.txt", 1),
    ] {
        let run = desk.run(words);
        assert!(
            run.status == Some(status) && run.err.contains("overwrite"),
            "{words}: {run:?}"
        );
    }
    assert!(before == files());
}

/// Twelve notes in a second and a half, which is about the least that can be aligned.
const RIFF: &str =
    "-12 .12 -5 .12 -9 .12 0 .12 -2 .12 -7 .12 3 .12 -10 .12 -4 .12 2 .12 -14 .12 -1 .12";

#[test]
fn a_performance_is_matched_to_its_own_song_only() {
    let desk = Desk::new();
    desk.write("riff.txt", RIFF);
    desk.run("render riff.txt --preset nylon --speed 0.8 --tail 0.3 --rate 48000 -o take.wav")
        .done();
    for (words, status, cause) in [
        (
            "--notes greensleeves",
            1,
            &["take.wav", "greensleeves is not what was played"][..],
        ),
        ("--notes absent.mid", 1, &["absent.mid"]),
        (
            "--notes riff.txt --notes riff.txt",
            2,
            &["1 recording and 2 songs"],
        ),
        ("--track 1", 2, &["--notes"]),
        ("--from nylon", 2, &["--notes"]),
        (
            "--notes riff.txt --from init",
            2,
            &["init has no matched notes"],
        ),
    ] {
        desk.run(&format!("match take.wav {words} -o mine.toml"))
            .refused(status, cause);
    }
    assert!(!desk.path("mine.toml").exists());

    let found = desk
        .run("match take.wav --notes riff.txt -o mine.toml --compare ab.wav --json")
        .json();
    assert_eq!(found["takes"][0]["notes"], 12);
    let last = &found["notes"][11];
    assert_eq!(last["key"], 68);
    assert!(
        (last["seconds"].as_f64().unwrap() - 11.0 * 0.15).abs() < 0.02,
        "{last}"
    );
    assert!(desk.wav("ab.wav").duration() > 3 * 44_100);
    desk.run("render riff.txt --preset mine.toml -o mine.wav")
        .done();
}
