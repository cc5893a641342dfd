//! Plays a piece through the bundled plugin, as a host would, and then opens the instrument.

use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use clack_host::events::event_types::{MidiEvent, ParamValueEvent};
use clack_host::prelude::{EventBuffer, Pckn};

use crate::{bundle, clap_host, shell, system};

const RATE_HZ: u32 = 48_000;
const BLOCK_FRAMES: usize = 512;
/// A bar of 4/4 at the tempo that the plugin keeps while a host gives it none.
const BAR_FRAMES: usize = 2 * RATE_HZ as usize;
const LAST_CHORD_BARS: usize = 3;

/// The keys that a player would hold.
type Chord = &'static [u8];

const G: Chord = &[55, 59, 62];
const D: Chord = &[57, 62, 66];
const D_OVER_F_SHARP: Chord = &[42, 57, 62, 66];
const D_SUS4: Chord = &[62, 67, 69];
const E_MINOR: Chord = &[55, 59, 64];
const E_MINOR7: Chord = &[52, 55, 59, 62];
const C: Chord = &[55, 60, 64];
const C_MAJOR7: Chord = &[60, 64, 67, 71];
const A_MINOR7: Chord = &[57, 60, 64, 67];

/// Each section's pattern, its velocity, and a chord for each bar.
const SECTIONS: [(&str, u8, &[Chord]); 5] = [
    ("travis", 88, &[G, D_OVER_F_SHARP, E_MINOR7, C_MAJOR7]),
    ("folk-bass", 84, &[G, D_OVER_F_SHARP, A_MINOR7, D]),
    ("pop", 104, &[C, G, E_MINOR, D, C, G, D_SUS4, D]),
    ("ballad-picked", 80, &[E_MINOR7, C_MAJOR7, A_MINOR7, D]),
    ("off", 76, &[G]),
];

enum Message {
    Midi([u8; 3]),
    /// A parameter's name, and its value as text.
    Set(&'static str, &'static str),
}

pub fn run() -> Result<()> {
    let has_display = !cfg!(target_os = "linux") || std::env::var_os("DISPLAY").is_some();
    let window = if has_display { system::WINDOW } else { &[] };
    system::ensure(&[system::BUILD, window].concat())?;
    let built = bundle::build(&[])?;
    let samples = play(&built.clap).map_err(|error| anyhow!(error))?;
    let peak = samples
        .iter()
        .fold(0.0, |peak, sample| sample.abs().max(peak));
    ensure!(peak > 0.0, "the plugin made no sound");
    write(&shell::root().join("demo.wav"), &samples)?;
    let seconds = samples.len() as u32 / 2 / RATE_HZ;
    println!(
        "Wrote demo.wav: {seconds} s, peak {:.1} dBFS",
        20.0 * peak.log10()
    );

    if !has_display {
        println!("There is no display, so the instrument stays closed.");
    } else if let Err(error) = shell::run(&mut shell::command(&built.program)) {
        // The program has said why, and the demo itself is made.
        eprintln!("The instrument did not open: {error}");
    }
    Ok(())
}

/// The messages with their frames, in order.
fn piece() -> Vec<(usize, Message)> {
    let settings = [
        ("Play mode", "chords"),
        ("Humanise", "40%"),
        ("Decay", "6 s"),
    ];
    let mut messages = Vec::from(settings.map(|(name, value)| (0, Message::Set(name, value))));
    let mut frame = RATE_HZ as usize / 10;
    for (pattern, velocity, chords) in SECTIONS {
        messages.push((frame, Message::Set("Pattern", pattern)));
        let bars = if pattern == "off" { LAST_CHORD_BARS } else { 1 };
        for &keys in chords {
            messages.extend(
                keys.iter()
                    .map(|&key| (frame, Message::Midi([0x90, key, velocity]))),
            );
            frame += bars * BAR_FRAMES;
            messages.extend(
                keys.iter()
                    .map(|&key| (frame, Message::Midi([0x80, key, 64]))),
            );
        }
    }
    messages
}

/// The piece as interleaved stereo.
fn play(bundle: &Path) -> clap_host::Result<Vec<f32>> {
    let entry = clap_host::load(bundle)?;
    let mut plugin = clap_host::Plugin::new(&entry)?;
    let mut events = EventBuffer::new();
    let mut processor = plugin.start(RATE_HZ.into())?;

    let piece = piece();
    let frames = piece.last().map_or(0, |last| last.0) + RATE_HZ as usize;
    let mut piece = piece.into_iter().peekable();
    let mut samples = Vec::new();
    let (mut left, mut right) = ([0.0; BLOCK_FRAMES], [0.0; BLOCK_FRAMES]);
    for start in (0..frames).step_by(BLOCK_FRAMES) {
        while let Some((frame, message)) = piece.next_if(|next| next.0 < start + BLOCK_FRAMES) {
            let time = (frame - start) as u32;
            match message {
                Message::Midi(bytes) => events.push(&MidiEvent::new(time, 0, bytes)),
                Message::Set(name, text) => {
                    let (id, _) = plugin.range(name)?;
                    let value = plugin.parse(id, text).ok_or("a value was refused")?;
                    events.push(&ParamValueEvent::new(time, id, Pckn::match_all(), value));
                }
            }
        }
        processor.process(&events, [&mut left, &mut right])?;
        events.clear();
        plugin.idle();
        samples.extend(left.into_iter().zip(right).flat_map(<[f32; 2]>::from));
    }
    plugin.stop(processor);
    Ok(samples)
}

fn write(path: &Path, samples: &[f32]) -> Result<()> {
    const FULL_SCALE: f32 = 8_388_607.0;
    let format = hound::WavSpec {
        channels: 2,
        sample_rate: RATE_HZ,
        bits_per_sample: 24,
        sample_format: hound::SampleFormat::Int,
    };
    let mut file = hound::WavWriter::create(path, format)?;
    for sample in samples {
        file.write_sample((sample * FULL_SCALE).round() as i32)?;
    }
    Ok(file.finalize()?)
}
