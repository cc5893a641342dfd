//! Real MIDI files, sent to the CLAP plugin as a host's track sends them.

use catgut::patch::Parameter;
use midly::live::LiveEvent;
use midly::{MetaMessage, Smf, Timing, TrackEventKind};

use crate::common::{peak_db, rms_db, shared};
use crate::rig::{Clap, Format as _, Input, Track};

in_clap! {
    sitar_jam_plays_as_a_band,
    mine_all_mine_plays_as_a_band,
}

const DRUM_CHANNEL: u8 = 9;

/// Each channel message with its time in seconds.
fn messages(file: &[u8]) -> Vec<(f64, [u8; 3])> {
    let song = Smf::parse(file).unwrap();
    let Timing::Metrical(ticks_per_beat) = song.header.timing else {
        panic!("the song is not timed in beats");
    };
    let mut events = Vec::new();
    for track in &song.tracks {
        let mut tick = 0;
        events.extend(track.iter().map(|event| {
            tick += event.delta.as_int();
            (tick, event.kind)
        }));
    }
    events.sort_by_key(|event| event.0);
    let (mut last_tick, mut seconds, mut beat_seconds) = (0, 0.0, 0.5);
    let mut messages = Vec::new();
    for (tick, kind) in events {
        let beats = f64::from(tick - last_tick) / f64::from(ticks_per_beat.as_int());
        (last_tick, seconds) = (tick, seconds + beats * beat_seconds);
        if let TrackEventKind::Meta(MetaMessage::Tempo(microseconds)) = kind {
            beat_seconds = f64::from(microseconds.as_int()) * 1e-6;
        } else if let Some(event @ LiveEvent::Midi { .. }) = kind.as_live_event() {
            let mut bytes = [0; 3];
            event.write_std(&mut bytes[..]).unwrap();
            messages.push((seconds, bytes));
        }
    }
    messages
}

/// A new instance, switched to an instrument on each channel, plays the messages that `keep` picks.
fn play(messages: &[(f64, [u8; 3])], keep: impl Fn(u8) -> bool, drums: &str) -> Track<Clap> {
    let mut track = Track::with(Clap::new());
    track.set(Parameter::Layout, "multitimbral");
    for &(seconds, message) in messages.iter().filter(|timed| keep(timed.1[0])) {
        track.at(seconds, Input::Midi(message));
    }
    track
        .set(Parameter::Channel10, drums)
        .run(messages.last().unwrap().0 + 1.0);
    track
}

fn plays_as_a_band(name: &str) {
    let Some(path) = shared(&format!("midi/pieces/{name}")) else {
        return;
    };
    let all = messages(&std::fs::read(path).unwrap());
    let band = play(&all, |_| true, "drums");
    let samples = [&band.left[..], &band.right].concat();
    let limited = samples.iter().filter(|sample| sample.abs() > 0.708).count();
    let (peak, rms) = (peak_db(&samples), rms_db(&samples));
    println!("{name}: peak {peak:.1} dBFS, RMS {rms:.1} dBFS, {limited} samples above -3 dBFS");
    assert!(peak < -0.1 && rms > -40.0);
    assert!(
        limited < samples.len() / 10_000,
        "the safety stage is at work all along"
    );

    // Half a minute from where the drums come in is enough to tell who plays.
    let drums_seconds = all
        .iter()
        .find(|timed| timed.1[0] == 0x90 | DRUM_CHANNEL)
        .unwrap()
        .0;
    let opening = &all[..all.partition_point(|timed| timed.0 < drums_seconds + 30.0)];
    let is_drum = |status: u8| status & 15 == DRUM_CHANNEL;
    let drums = play(opening, is_drum, "drums");
    assert!(peak_db(&drums.left) > -30.0);
    let on_strings = play(
        opening,
        |status| is_drum(status) && status >> 4 != 0xc,
        "patch",
    );
    assert!(drums.difference_db(&on_strings.left) > -30.0);
    let without_programs = play(opening, |status| status >> 4 != 0xc, "drums");
    assert!(play(opening, |_| true, "drums").difference_db(&without_programs.left) > -30.0);
}

fn sitar_jam_plays_as_a_band() {
    plays_as_a_band("sitar-jam.mid");
}

fn mine_all_mine_plays_as_a_band() {
    plays_as_a_band("mine-all-mine.mid");
}
