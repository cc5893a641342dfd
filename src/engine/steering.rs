//! The start of a control period: working out again whatever has changed.

use std::f32::consts::TAU;

use super::Engine;
use super::playing::{DAMPER_SECONDS, Stage, Surroundings, open_string, place_of, release_seconds};
use crate::dsp::{approach, gain_from_db, pan_gains};
use crate::event::CHANNELS;
use crate::instrument::allocator::Sound;
use crate::instrument::voice::Controls;
use crate::patch::Parameter;

/// The time constant in which a voice follows its pitch and gains.
const VOICE_SECONDS: f32 = 0.003;

/// What events have put out of date.
#[derive(Debug, Clone, Copy, Default)]
pub struct Stale {
    pub everything: bool,
    /// A bit for each channel whose controllers, or whose bend alone, have moved.
    pub channels: u16,
    pub bent_channels: u16,
    /// The parts' levels and sympathetic strings.
    pub mix: bool,
}

impl Engine {
    pub(super) fn begin_period(&mut self) {
        let period = self.clock.begin_period();
        if let Some(frames) = period.census_frames {
            self.take_census(frames);
        }
        self.mixer.glide(period.elapsed_seconds);
        let stale = std::mem::take(&mut self.stale);
        if stale.everything {
            self.mixer.steer(&self.settings.patch);
            self.steal_down_to(self.settings.patch[Parameter::Polyphony] as usize);
        }
        if stale.everything || stale.mix {
            self.steer_parts();
        }
        if period.has_due_notes {
            self.arrange_chords();
            self.launch_due_notes();
        }
        self.vibrato_turns = (self.vibrato_turns
            + period.elapsed_seconds * self.settings.patch[Parameter::VibratoRate])
            .fract();
        if period.has_news || period.has_due_notes || self.notes_are_moving {
            self.steer_notes(stale, period.elapsed_seconds);
        }
        if stale.everything || stale.mix || period.has_due_notes {
            self.steer_sympathy();
        }
        let frames = self.clock.schedule_end();
        self.allocator.bank.steer(self.clock.now() as u32, frames);
    }

    /// Where all notes are in their vibrato, from -1 to 1.
    pub(super) fn vibrato_swing(&self) -> f32 {
        (TAU * self.vibrato_turns).sin()
    }

    fn steer_parts(&mut self) {
        let master_gain = gain_from_db(self.settings.patch[Parameter::Gain]);
        for &index in &self.mixer.awake {
            let part = &mut self.mixer.parts[index];
            part.steer(
                self.settings.instrument(part.role.instrument),
                &self.channels,
                master_gain,
            );
        }
    }

    fn steer_notes(&mut self, stale: Stale, elapsed_seconds: f32) {
        let zones = self.channels.zones;
        let with_members = |senders: u16| {
            let is_reached =
                |channel: &u8| senders & (1 << channel | 1 << zones.lead(*channel)) != 0;
            (0..CHANNELS as u8)
                .filter(is_reached)
                .fold(0_u16, |reached, channel| reached | 1 << channel)
        };
        let moved = if stale.everything {
            u16::MAX
        } else {
            with_members(stale.channels)
        };
        let bent = moved | with_members(stale.bent_channels);
        let around = Surroundings {
            settings: &self.settings,
            channels: &self.channels,
            damper: self.damper,
        };
        let swing = self.vibrato_swing();
        let voice_approach = approach(elapsed_seconds, VOICE_SECONDS).max(1e-3);
        self.notes_are_moving = false;

        for note in self.notes.iter_mut().filter(|note| note.sound.is_some()) {
            if stale.everything {
                note.tune(&self.settings);
            }
            let is_bent = note.stale_pitch || bent & 1 << note.name.channel != 0;
            let is_retoned = note.stale_tone || moved & 1 << note.name.channel != 0;
            let is_voice = matches!(note.sound, Some(Sound::Voice { .. }));
            if is_bent {
                note.update_pitch(around);
            }
            if is_retoned {
                note.update_tone(around);
            }
            let is_moving = note.pitch.is_moving();
            self.notes_are_moving |= is_moving || is_voice;
            if is_moving && note.started != self.clock.now() {
                note.pitch.advance(elapsed_seconds);
            }
            let Some(sound) = &mut note.sound else {
                continue;
            };
            if is_bent || is_moving {
                self.allocator.bend(sound, note.pitch.octaves(swing));
            }
            if is_retoned || is_voice {
                // As a ratio, so that a note at rest is at exactly its resting pitch.
                let ratio = (note.pitch.octaves(swing) - note.pitch.rest * (1.0 / 12.0)).exp2();
                note.controls.frequency_hz = note.controls.rest_frequency_hz * ratio;
                let (chain, patch) = (
                    &self.mixer.parts[note.part].chain,
                    self.settings.instrument(note.instrument),
                );
                self.allocator
                    .steer(sound, chain, patch, &note.controls, voice_approach);
            }
        }
    }

    /// Sympathetic strings ring while a note of their part is undamped, and are damped with the
    /// last of them, so that staccato stays clean.
    fn steer_sympathy(&mut self) {
        for &index in &self.mixer.awake {
            let (settings, part) = (&self.settings, &mut self.mixer.parts[index]);
            let (instrument, channel) = (part.role.instrument, part.role.channel.unwrap_or(0));
            let patch = settings.instrument(instrument);
            if !patch.is_on(Parameter::Sympathy) && part.chain.listening.is_empty() {
                continue;
            }
            let sounding = self
                .notes
                .iter()
                .filter(|note| note.part == index && note.stage == Stage::Sounding);
            let longest = sounding
                .map(|note| note.controls.damping_seconds)
                .reduce(f32::max);
            let damping_seconds =
                longest.unwrap_or(release_seconds(patch, 0.0).min(DAMPER_SECONDS));
            let controls_of = |key| {
                let rest_semitones = settings
                    .rest_semitones(instrument, channel, key, 0.0)?
                    .clamp(-240.0, 240.0) as f32;
                let open = open_string(
                    settings,
                    patch,
                    rest_semitones,
                    settings.decay_seconds(instrument, 0.0),
                );
                Some(Controls {
                    damping_seconds,
                    gains: pan_gains(place_of(patch, key)),
                    ..open
                })
            };
            let chain = &mut part.chain;
            chain.sympathy.steer(
                &mut self.allocator.bank,
                &mut chain.listening,
                patch,
                longest.is_some(),
                controls_of,
            );
        }
    }

    /// Ends the notes that have died away, and lets silent parts sleep.
    fn take_census(&mut self, frames: u32) {
        self.allocator.bank.census(frames);
        let mut busy_parts = 0;
        for index in 0..self.notes.len() {
            let note = &mut self.notes[index];
            let chain = &mut self.mixer.parts[note.part].chain;
            let has_faded = matches!(note.stage, Stage::Fading(until) if until <= self.clock.now());
            let has_died = note
                .sound
                .as_mut()
                .is_some_and(|sound| !self.allocator.prune(sound, chain, note.controls.held));
            if has_faded || has_died {
                self.stale.mix = true;
                self.end(index);
            } else if note.stage != Stage::Ended {
                busy_parts |= 1 << note.part;
            }
        }
        self.sweep();
        self.mixer.census(busy_parts, &mut self.allocator);
    }
}
