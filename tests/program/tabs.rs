//! Tabs and chords, through the commands that take a song.

use crate::desk::Desk;

const TWO_TRACKS: &[u8] = include_bytes!("../files/seeds/guitar_pro/v5.10.gp5");

#[test]
fn a_track_is_listed_chosen_and_converted() {
    let desk = Desk::new();
    desk.write("song.gp5", TWO_TRACKS);
    let info = desk.run("info song.gp5 --track bass --json").json();
    assert_eq!(
        (&info["format"], &info["notes"]),
        (&"guitar-pro".into(), &4.into())
    );
    assert_eq!(info["tracks"][0]["strings"], "D2 A2 D3 G3 B3 E4");
    desk.run("convert song.gp5 -o song.mid").done();
    assert_eq!(desk.run("info song.mid --json").json()["notes"], 11);
    desk.run("info song.gp5 --track 9")
        .refused(1, &["no track `9`", "2 (Bass)"]);
}

#[test]
fn typed_chords_take_the_bar_of_their_pattern() {
    let desk = Desk::new();
    for (pattern, frames) in [("pop", 16_000), ("waltz", 12_000)] {
        let options = format!("--bpm 240 --set pattern={pattern} --rate 8000 --tail 0");
        desk.run(&format!("render --chords C|G {options} -o a.wav"))
            .done();
        assert_eq!(desk.left("a.wav").len(), frames);
    }
    desk.run("info --chords C|Gq")
        .refused(1, &["--chords", "column 4"]);
}
