//! Plays a piece through the bundled plugin, as a host would, and then opens the instrument.

use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use clack_host::events::event_types::{MidiEvent, ParamValueEvent};
use clack_host::prelude::{EventBuffer, Pckn};

use crate::{bundle, clap_host, shell, system};

const RATE_HZ: u32 = 48_000;
const BLOCK_FRAMES: usize = 512;
const BEAT_SECONDS: f64 = 0.62;
const LAST_CHORD_SECONDS: f64 = 5.0;

/// The first strain of the anonymous "Spanish Romance". Each bar has a bass key, three keys of
/// melody, and the two that are picked after each of those.
const BARS: [(u8, [u8; 3], [u8; 2]); 15] = [
    (40, [71, 71, 71], [59, 55]),
    (40, [71, 69, 67], [59, 55]),
    (40, [67, 66, 64], [59, 55]),
    (40, [64, 67, 71], [59, 55]),
    (40, [76, 76, 76], [59, 55]),
    (40, [76, 74, 72], [59, 55]),
    (45, [72, 71, 69], [64, 60]),
    (45, [69, 71, 72], [64, 60]),
    (47, [71, 72, 71], [66, 63]),
    (47, [75, 72, 71], [66, 63]),
    (40, [71, 69, 67], [59, 55]),
    (40, [67, 66, 64], [59, 55]),
    (47, [66, 66, 66], [59, 57]),
    (47, [66, 67, 66], [59, 57]),
    (52, [64, 64, 64], [59, 55]),
];
const LAST_CHORD: [u8; 6] = [40, 47, 52, 55, 59, 64];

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

/// MIDI messages with their frames, in order.
fn piece() -> Vec<(usize, [u8; 3])> {
    let mut messages = Vec::new();
    let mut pluck = |seconds: f64, length: f64, key: u8, velocity: u8| {
        let frame = |seconds: f64| (seconds * f64::from(RATE_HZ)) as usize;
        messages.push((frame(seconds), [0x90, key, velocity]));
        messages.push((frame(seconds + length) - 16, [0x80, key, 64]));
    };
    let mut now = 0.1;
    for (bar, (bass, melody, inner)) in BARS.into_iter().enumerate() {
        let beat = BEAT_SECONDS * if bar + 1 == BARS.len() { 1.2 } else { 1.0 };
        pluck(now, 3.0 * beat, bass, 88);
        for key in melody {
            // The melody grows louder as it climbs.
            pluck(now + 0.012, beat - 0.012, key, key + 36);
            pluck(now + beat / 3.0, beat, inner[0], 66);
            pluck(now + beat * 2.0 / 3.0, beat, inner[1], 62);
            now += beat;
        }
    }
    // The last inner notes end before the chord takes their strings.
    now += BEAT_SECONDS * 0.8;
    for (string, key) in (0..).zip(LAST_CHORD) {
        pluck(now + 0.045 * f64::from(string), LAST_CHORD_SECONDS, key, 84);
    }
    messages.sort_unstable();
    messages
}

/// The piece as interleaved stereo.
fn play(bundle: &Path) -> clap_host::Result<Vec<f32>> {
    let entry = clap_host::load(bundle)?;
    let mut plugin = clap_host::Plugin::new(&entry)?;
    let mut events = EventBuffer::new();
    let (decay, _) = plugin.range("Decay")?;
    let longer = plugin.parse(decay, "6 s").ok_or("the decay was refused")?;
    events.push(&ParamValueEvent::new(0, decay, Pckn::match_all(), longer));
    let mut processor = plugin.start(RATE_HZ.into())?;

    let piece = piece();
    let frames = piece.last().map_or(0, |last| last.0) + RATE_HZ as usize;
    let mut piece = piece.into_iter().peekable();
    let mut samples = Vec::new();
    let (mut left, mut right) = ([0.0; BLOCK_FRAMES], [0.0; BLOCK_FRAMES]);
    for start in (0..frames).step_by(BLOCK_FRAMES) {
        while let Some((frame, message)) = piece.next_if(|next| next.0 < start + BLOCK_FRAMES) {
            events.push(&MidiEvent::new((frame - start) as u32, 0, message));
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
