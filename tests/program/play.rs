//! `catgut play`, into an ALSA device that writes to a file.

use std::io::Write;
use std::process::{Command, Stdio};

use crate::desk::{self, Desk, Run};

/// The command, with a default device of 48 kHz `f32` samples that `sink` takes.
fn playing(desk: &Desk, words: &str, sink: &str) -> Command {
    let device = format!(
        "pcm.default {{ type plug slave {{ format FLOAT_LE rate 48000 channels 2 \
         pcm {{ type file file \"{sink}\" format raw slave.pcm {{ type null }} }} }} }}"
    );
    desk.write("alsa.conf", device);
    let mut command = desk.command(&format!("{words} --backend alsa"));
    command.env("ALSA_CONFIG_PATH", desk.path("alsa.conf"));
    command
}

/// This device has no clock and outruns the program, so the sink drops its silence.
const SINK: &str = "|tr -d '\\\\000' >> heard";

fn without_silence(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().copied().filter(|&byte| byte != 0).collect()
}

#[test]
fn play_sends_the_device_what_render_writes() {
    let desk = Desk::new();
    desk.run("render a.txt --preset harp --rate 48000 -o a.wav")
        .done();
    let run = Run::from(
        playing(&desk, "play a.txt --preset harp", SINK)
            .output()
            .unwrap(),
    );
    assert!(run.done().err.contains("Playing a.txt"));
    let samples = desk.wav("a.wav").into_samples::<f32>().map(Result::unwrap);
    let rendered = without_silence(&Vec::from_iter(samples.flat_map(f32::to_le_bytes)));
    assert!(rendered.len() > 100_000 && desk.read("heard") == rendered);
}

#[test]
fn ctrl_c_stops_a_song_cleanly() {
    let desk = Desk::new();
    desk.write("long.txt", "0 1\n".repeat(80_000));
    desk.write("heard", "");
    let child = playing(&desk, "play long.txt", SINK).spawn().unwrap();
    desk::signal_when(child, "INT", || !desk.read("heard").is_empty()).done();
}

#[test]
fn a_folder_has_a_menu_that_outlasts_slips_and_bad_songs() {
    let desk = Desk::new();
    desk.write("bad.mid", "no");
    desk.write("Scale.keys", "q");
    let mut command = playing(&desk, "play . --set decay=0.1", "/dev/null");
    let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
    let answers = b"9\n2\nscal\n1\nq\n1\n";
    child.stdin.take().unwrap().write_all(answers).unwrap();
    let run = Run::from(child.wait_with_output().unwrap()).done();
    assert!(
        run.out
            .starts_with("  1  a.txt\n  2  bad.mid\n  3  Scale.keys\n"),
        "{run:?}"
    );
    assert!(
        run.err.contains("no song `9`") && run.err.contains("not a MIDI file"),
        "{run:?}"
    );
    let played = run
        .err
        .lines()
        .filter_map(|line| line.strip_prefix("Playing "));
    assert!(played.eq(["Scale.keys", "a.txt"]), "{run:?}");
}

#[test]
fn compose_plays_when_it_has_no_file_to_write() {
    let desk = Desk::new();
    let run = playing(&desk, "compose --seconds 10 --seed 1", SINK)
        .output()
        .unwrap();
    Run::from(run).done();
    assert!(desk.read("heard").len() > 10 * 48_000 * 7);
}

#[test]
fn without_a_device_play_says_so() {
    let desk = Desk::new();
    let mut command = playing(&desk, "play a.txt", "");
    desk.write("alsa.conf", "");
    Run::from(command.output().unwrap()).refused(1, &["no audio device"]);
}
