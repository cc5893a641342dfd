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
            "a3.wav chord.wav -o old.toml",
            1,
            &["chord.wav", "mute the others"][..],
        ),
        ("a.txt -o old.toml", 1, &["a.txt", "WAV, FLAC"]),
        ("cut.wav -o old.toml", 1, &["cut.wav"]),
        ("absent.wav -o old.toml", 1, &["absent.wav"]),
        ("-o a3.wav e4.flac", 2, &["a3.wav", ".toml"]),
    ] {
        desk.run(&format!("match {words}")).refused(status, cause);
    }
    assert!(before == (desk.list(""), desk.read("a3.wav")));
    assert_eq!(desk.read("old.toml"), b"mine");
}
