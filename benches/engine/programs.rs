//! The `catgut` program as a whole process: rendering beside FluidSynth, and matching.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use catgut::event::Event;
use catgut::score::{self, Cue, Score};

use crate::common::{annotated_notes, shared};
use crate::report::Target::{AtLeast, AtMost};
use crate::report::{figure, heading};

const CATGUT: &str = env!("CARGO_BIN_EXE_catgut");
const SOUND_FONT: &str = "/usr/share/sounds/sf2/TimGM6mb.sf2";

/// What a finished process used.
#[derive(Clone, Copy, Default)]
struct Usage {
    /// Summed over all its threads, so as if on one core.
    cpu_seconds: f64,
    wall_seconds: f64,
    megabytes: f64,
}

/// Runs a program with `options`, then `paths`, under GNU time.
fn measure(program: &str, options: &str, paths: &[&Path]) -> Usage {
    let output = Command::new("time")
        .args(["--format", "%U %S %M %e", program])
        .args(options.split(' '))
        .args(paths)
        .env("RAYON_NUM_THREADS", "2")
        .output()
        .expect("GNU time should start");
    let printed = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{program} failed: {printed}");
    let last_line = printed.lines().last().unwrap_or_default();
    let numbers: Vec<f64> = last_line.split(' ').flat_map(str::parse).collect();
    Usage {
        cpu_seconds: numbers[0] + numbers[1],
        wall_seconds: numbers[3],
        megabytes: numbers[2] * 1024.0 / 1e6,
    }
}

/// The CPU time of rendering a MIDI file on a preset.
pub fn render_seconds(preset: &str, midi: &Path, audio: &Path) -> f64 {
    let options = format!("render --force --preset {preset} --format s16 -o");
    measure(CATGUT, &options, &[audio, midi]).cpu_seconds
}

/// The same for FluidSynth, with its reverb and chorus off.
pub fn fluidsynth_seconds(midi: &Path, audio: &Path) -> f64 {
    let options = "-n -i -q -R 0 -C 0 -r 44100 -O s16 -F";
    measure("fluidsynth", options, &[audio, Path::new(SOUND_FONT), midi]).cpu_seconds
}

fn files(folder: &Path, extensions: &[&str]) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).expect("a folder of data").flatten();
    let is_wanted = |path: &PathBuf| {
        let extension = path.extension().and_then(OsStr::to_str);
        extension.is_some_and(|extension| extensions.contains(&extension))
    };
    entries
        .map(|entry| entry.path())
        .filter(is_wanted)
        .collect()
}

/// A take's table of onsets, offsets and pitches, as a MIDI file.
fn annotated_song(take: &Path) -> Vec<u8> {
    let cues = annotated_notes(take)
        .into_iter()
        .flat_map(|(start, end, key)| {
            [
                Cue::new(start, Event::note_on(0, key, 0.7)),
                Cue::new(end, Event::note_off(0, key)),
            ]
        });
    score::to_midi(&Score::from_cues(cues.collect(), 0.0).expect("a short song")).bytes
}

fn match_performances(takes: &Path, folder: &Path) {
    let mut arguments = vec![folder.join("takes.toml")];
    for (number, take) in files(takes, &["flac"]).into_iter().enumerate() {
        let song = folder.join(format!("{number}.mid"));
        fs::write(&song, annotated_song(&take)).expect("a temporary file");
        arguments.extend([take, "--notes".into(), song]);
    }
    let arguments: Vec<&Path> = arguments.iter().map(PathBuf::as_path).collect();
    let usage = measure(CATGUT, "match -o", &arguments);
    let what = "Matching three minutes of music";
    figure(
        &format!("{what} on two cores"),
        usage.wall_seconds,
        "s",
        AtMost(300.0),
    );
    figure(
        &format!("{what}, memory"),
        usage.megabytes,
        "MB",
        AtMost(500.0),
    );
}

pub fn run() {
    heading("The program");
    let Some(data) = shared("") else { return };
    let folder = tempfile::tempdir().expect("a temporary folder");
    let (audio, preset) = (folder.path().join("a.wav"), folder.path().join("a.toml"));

    let (mut own_seconds, mut peer_seconds) = (0.0, 0.0);
    for piece in files(&data.join("midi/pieces"), &["mid"]) {
        own_seconds += render_seconds("init", &piece, &audio);
        peer_seconds += fluidsynth_seconds(&piece, &audio);
    }
    println!("The real pieces: Catgut {own_seconds:.2} s, FluidSynth {peer_seconds:.2} s");
    let speed = peer_seconds / own_seconds;
    figure(
        "Rendering, speed over FluidSynth",
        speed,
        "times",
        AtLeast(3.0),
    );

    let flac = folder.path().join("a.flac");
    let pieces = files(&data.join("midi/pieces"), &["mid"]);
    let [flac_seconds, wav_seconds] = [&flac, &audio].map(|output| {
        let render =
            |piece: &PathBuf| measure(CATGUT, "render --force -o", &[output, piece]).cpu_seconds;
        pieces.iter().map(render).sum::<f64>()
    });
    figure(
        "Rendering to FLAC, CPU time over WAV",
        flac_seconds / wav_seconds,
        "times",
        AtMost(3.0),
    );

    let longest = data.join("midi/conformance/test-all-gs-sounds.mid");
    let usage = measure(
        CATGUT,
        "render --force --format s16 -o",
        &[&audio, &longest],
    );
    figure(
        "Rendering 58 minutes, memory",
        usage.megabytes,
        "MB",
        AtMost(64.0),
    );

    let mut most = Usage::default();
    for note in files(&data.join("notes"), &["wav", "flac"]) {
        let usage = measure(CATGUT, "match --force -o", &[&preset, &note]);
        most.cpu_seconds = most.cpu_seconds.max(usage.cpu_seconds);
        most.megabytes = most.megabytes.max(usage.megabytes);
    }
    figure(
        "Matching a note, the longest CPU time",
        most.cpu_seconds,
        "s",
        AtMost(5.0),
    );
    figure(
        "Matching a note, the most memory",
        most.megabytes,
        "MB",
        AtMost(200.0),
    );

    // Fifteen keys at four strengths, each 4 s long. Past those 60 notes, the rest are repeats.
    let mut notes = files(&data.join("guitars/electric"), &["flac"]);
    notes.retain(|note| note.to_string_lossy().ends_with("t1.flac"));
    notes.sort();
    let [few, many] = [30, 300].map(|count| {
        let notes = notes.iter().cycle().take(count);
        let paths: Vec<&Path> = [&preset]
            .into_iter()
            .chain(notes)
            .map(PathBuf::as_path)
            .collect();
        measure(CATGUT, "match --force -o", &paths)
    });
    figure(
        "Matching 30 notes on two cores",
        few.wall_seconds,
        "s",
        AtMost(15.0),
    );
    figure(
        "Matching 30 notes, memory",
        few.megabytes,
        "MB",
        AtMost(200.0),
    );
    let growth = many.wall_seconds / few.wall_seconds;
    figure("Matching 300 notes, over 30", growth, "times", AtMost(10.0));
    println!("Matching 300 notes, memory: {:.0} MB", many.megabytes);
    match_performances(&data.join("takes"), folder.path());
}
