//! Giving notes their sounds and taking them away: launching, slurring, stealing, ending.

use rand::RngExt;

use super::mixer::Role;
use super::playing::{Key, Playing, Slur, Stage, Surroundings};
use super::{Engine, MAX_ENDED};
use crate::event::Note;
use crate::instrument::allocator::Sound;
use crate::instrument::drum::choke_group;
use crate::instrument::voice::Onset;
use crate::patch::Parameter;
use crate::patch::choice::{Legato, Model};
use crate::string::HIGHEST_CYCLES_PER_FRAME;

/// By this time after it is choked, a note is 100 dB down.
const FADE_SECONDS: f32 = 0.04;

impl Engine {
    /// Starts the notes whose time has come.
    pub(super) fn launch_due_notes(&mut self) {
        for index in 0..self.notes.len() {
            match self.notes[index].stage {
                Stage::Due(time) if time <= self.clock.now() => self.launch(index),
                Stage::Due(time) | Stage::Gathering(time) => self.clock.wake_at(time),
                _ => {}
            }
        }
    }

    fn launch(&mut self, index: usize) {
        if !self.find_pitch(index) {
            return self.end(index);
        }
        self.notes[index].started = self.clock.now();
        if let Some((from, slur)) = self.slurred_from(index) {
            return self.pass_sound(from, index, slur);
        }
        let again = self.silence_rivals(index);
        self.steal_down_to(self.settings.patch[Parameter::Polyphony] as usize - 1);

        let onset = self.onset(index);
        let around = Surroundings {
            settings: &self.settings,
            channels: &self.channels,
            damper: self.damper,
        };
        let note = &mut self.notes[index];
        let patch = self.settings.instrument(note.instrument);
        if patch.choice::<Model>() == Model::String {
            note.pitch.pluck_glide = patch[Parameter::PluckGlide] / 100.0 * note.velocity.powi(2);
        }
        note.update_tone(around);
        note.controls.frequency_hz = 440.0 * note.pitch.octaves(0.0).exp2();
        while !self.try_start(index, onset, again) {
            // Every string or voice is taken, some by notes that are fading.
            match self
                .notes
                .iter()
                .position(|note| matches!(note.stage, Stage::Fading(_)))
            {
                Some(fading) => self.end(fading),
                None => return self.end(index),
            }
        }
    }

    fn try_start(&mut self, index: usize, onset: Onset, again: Option<usize>) -> bool {
        let note = &mut self.notes[index];
        let (chain, patch) = (
            &mut self.mixer.parts[note.part].chain,
            self.settings.instrument(note.instrument),
        );
        note.sound = self
            .allocator
            .start(chain, patch, onset, &note.controls, again);
        // The first control period gives the strings their exact pitch.
        (note.stage, note.stale_pitch) = (Stage::Sounding, true);
        note.sound.is_some()
    }

    fn onset(&mut self, index: usize) -> Onset {
        let note = &self.notes[index];
        Onset {
            key: note.played_key,
            velocity: note.velocity,
            seed: self.rng.random(),
        }
    }

    /// Tunes a new note, and tells whether it can be played.
    fn find_pitch(&mut self, index: usize) -> bool {
        if self.settings.tuner.is_adaptive() {
            let mut anchors = [None; 12];
            for note in self.notes.iter().filter(|note| {
                note.stage == Stage::Sounding && note.controls.damping_seconds.is_infinite()
            }) {
                let semitones = self
                    .settings
                    .tuner
                    .semitones_from_a4(note.name.channel, note.name.key);
                anchors[usize::from(note.name.key % 12)] =
                    semitones.map(|semitones| (note.name.key, semitones + note.adapted_semitones));
            }
            let note = &mut self.notes[index];
            note.adapted_semitones = self
                .settings
                .tuner
                .adapt(note.name.key, anchors.into_iter().flatten());
        }
        let note = &mut self.notes[index];
        let is_mapped = note.tune(&self.settings);
        note.update_pitch(Surroundings {
            settings: &self.settings,
            channels: &self.channels,
            damper: self.damper,
        });
        is_mapped
            && 440.0 * note.pitch.octaves(0.0).exp2()
                <= HIGHEST_CYCLES_PER_FRAME * self.clock.rate_hz()
    }

    /// The note whose sound a new one takes over, and how.
    fn slurred_from(&self, index: usize) -> Option<(usize, Slur)> {
        let new = &self.notes[index];
        let is_mono = self
            .settings
            .instrument(new.instrument)
            .is_on(Parameter::Mono);
        let slur = if is_mono { Slur::Slide } else { new.slur? };
        let from = self.notes.iter().rposition(|note| {
            let is_held =
                note.part == new.part && note.stage == Stage::Sounding && note.key == Key::Down;
            is_held
                && note.name.key != new.name.key
                && (is_mono || note.fretboard_string == new.fretboard_string)
        });
        Some((from?, slur))
    }

    /// After a key comes up, returns its sound to the latest note that it shadowed.
    pub(super) fn hand_back(&mut self, index: usize) {
        let lifted = &self.notes[index];
        let patch = self.settings.instrument(lifted.instrument);
        let is_mono = patch.is_on(Parameter::Mono);
        let slur = if is_mono || patch.choice::<Legato>() == Legato::Slide {
            Slur::Slide
        } else {
            Slur::HammerOn
        };
        let shadowed = self.notes.iter().rposition(|note| {
            let shares_string =
                note.fretboard_string.is_some() && note.fretboard_string == lifted.fretboard_string;
            note.stage == Stage::Shadowed && note.part == lifted.part && (is_mono || shares_string)
        });
        if let Some(shadowed) = shadowed {
            self.notes[shadowed].tune(&self.settings);
            self.pass_sound(index, shadowed, slur);
        }
    }

    fn pass_sound(&mut self, from: usize, to: usize, slur: Slur) {
        let giver = &mut self.notes[from];
        let (sound, from_semitones) = (giver.sound.take(), giver.pitch.steady + giver.pitch.slide);
        giver.stage = Stage::Shadowed;
        if giver.key != Key::Down {
            self.end(from);
        }
        let onset = self.onset(to);
        let note = &mut self.notes[to];
        let patch = self.settings.instrument(note.instrument);
        note.update_pitch(Surroundings {
            settings: &self.settings,
            channels: &self.channels,
            damper: self.damper,
        });
        (note.sound, note.stage, note.stale_pitch, note.stale_tone) =
            (sound, Stage::Sounding, true, true);
        note.pitch.slide = if slur == Slur::Slide {
            from_semitones - note.pitch.steady
        } else {
            0.0
        };
        note.pitch.slide_per_second = note.pitch.slide.abs() / patch[Parameter::Glide].max(1e-4);
        if let (Slur::HammerOn, Some(sound)) = (slur, &mut note.sound) {
            self.allocator.bend(sound, note.pitch.octaves(0.0));
            self.allocator.tap(sound, patch, onset);
        }
    }

    /// Chokes what cannot sound beside a new note: its own key, its string, a mono part's last
    /// note, an open hi-hat. A voice on the same key is not choked but returned, to start again.
    fn silence_rivals(&mut self, index: usize) -> Option<usize> {
        let new = &self.notes[index];
        let (name, part, string) = (new.name, new.part, new.fretboard_string);
        let patch = self.settings.instrument(new.instrument);
        let (model, is_mono) = (patch.choice::<Model>(), patch.is_on(Parameter::Mono));
        let group = choke_group(new.played_key).filter(|_| patch.is_kit());
        let mut again = None;
        for other in 0..self.notes.len() {
            let note = &mut self.notes[other];
            if note.part != part || note.stage != Stage::Sounding {
                continue;
            }
            // A host that names its notes may hold two on one key.
            let is_same_key = (note.name.channel, note.name.key) == (name.channel, name.key)
                && (note.key != Key::Down || note.name.id == name.id);
            match note.sound {
                Some(Sound::Voice {
                    model: old, slot, ..
                }) if is_same_key && old == model && again.is_none() => {
                    (again, note.sound) = (Some(slot), None);
                    self.end(other);
                }
                _ if is_same_key || is_mono => self.choke(other),
                _ if string.is_some() && string == note.fretboard_string => self.choke(other),
                _ if group.is_some() && group == choke_group(note.played_key) => self.choke(other),
                _ => {}
            }
        }
        again
    }

    /// Chokes notes until at most `most` sound: damped ones first, then those let go, and among
    /// equals the quietest.
    pub(super) fn steal_down_to(&mut self, most: usize) {
        for _ in most..self.voice_count() {
            let worth = |note: &Playing| {
                let level = note
                    .sound
                    .as_ref()
                    .map_or(0.0, |sound| self.allocator.level(sound));
                (
                    note.key == Key::Down,
                    note.controls.damping_seconds.is_infinite(),
                    level.to_bits(),
                )
            };
            let sounding = self
                .notes
                .iter()
                .enumerate()
                .filter(|(_, note)| note.stage == Stage::Sounding);
            if let Some((index, _)) = sounding.min_by_key(|(_, note)| worth(note)) {
                self.choke(index);
            }
        }
    }

    pub(super) fn choke_where(&mut self, is_meant: impl Fn(&Playing) -> bool) {
        for index in 0..self.notes.len() {
            if is_meant(&self.notes[index]) {
                self.choke(index);
            }
        }
        self.stale.mix = true;
    }

    fn choke(&mut self, index: usize) {
        let note = &mut self.notes[index];
        match note.stage {
            Stage::Sounding => {
                note.stage = Stage::Fading(self.clock.now() + self.clock.frames_in(FADE_SECONDS));
                note.stale_tone = true;
            }
            Stage::Fading(_) => {}
            _ => self.end(index),
        }
    }

    /// Stops a note dead. It stays in the list until that is swept, so indices hold.
    pub(super) fn end(&mut self, index: usize) {
        let note = &mut self.notes[index];
        if let Some(sound) = note.sound.take() {
            self.allocator
                .release(sound, &mut self.mixer.parts[note.part].chain);
            self.clock.interrupt();
        }
        if std::mem::replace(&mut note.stage, Stage::Ended) != Stage::Ended {
            let name = note.name;
            self.report_ended(name);
        }
    }

    pub(super) fn report_ended(&mut self, name: Note) {
        if self.ended.len() == MAX_ENDED {
            self.ended.pop_front();
        }
        self.ended.push_back(name);
    }

    pub(super) fn sweep(&mut self) {
        self.notes.retain(|note| note.stage != Stage::Ended);
    }

    /// Frees a place in a full list, as inaudibly as it can.
    pub(super) fn make_room_for_a_note(&mut self) {
        let rank = |note: &Playing| match note.stage {
            Stage::Ended => (0, 0),
            Stage::Shadowed => (1, 0),
            Stage::Fading(until) if until <= self.clock.now() => (1, until),
            Stage::Gathering(_) | Stage::Due(_) => (2, 0),
            Stage::Fading(until) => (3, until),
            Stage::Sounding => (4, 0),
        };
        if let Some((index, _)) = self
            .notes
            .iter()
            .enumerate()
            .min_by_key(|(_, note)| rank(note))
        {
            self.end(index);
        }
        self.sweep();
    }

    /// The part for a role. If all are busy, the one that woke first is stopped to make room.
    pub(super) fn part_for(&mut self, role: Role) -> usize {
        self.mixer.wake(role).unwrap_or_else(|| {
            let oldest = self.mixer.awake.first().copied().unwrap_or(0);
            for index in 0..self.notes.len() {
                if self.notes[index].part == oldest {
                    self.end(index);
                }
            }
            self.mixer.put_to_sleep(oldest, &mut self.allocator);
            self.mixer.wake(role).unwrap_or(oldest)
        })
    }
}
