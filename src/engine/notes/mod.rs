//! The table of notes, from a pluck's arrival to its last sound.

mod anticipation;
mod bend_notes;
mod controls;
mod fretting;
mod launch;
mod note;
mod reports;
mod restrokes;
mod slurs;
mod stealing;
#[cfg(test)]
mod tests;
mod transcript;
mod update;
mod vibrato;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

use anticipation::{Announced, MAX_ANNOUNCED};
use fretting::HandPosition;
use note::Phase;
pub use note::{ActiveNote, KeyState};
pub use reports::Played;
use reports::Reports;
pub use transcript::Transcript;

use super::clock::Clock;
use super::input::{Context, Gesture, Release};
use super::mix::{Mixer, PARTS};
use super::perform::{Command, Pluck};
use super::takes::{self, Takes};
use crate::dsp::resident;
use crate::dsp::vector::VectorPath;
use crate::event::Target;
use crate::instrument::allocator::VoiceAllocator;
use crate::midi::ChannelSet;
use crate::patch::Affects;

/// Room for 256 notes that sound, and for those that wait or fade.
const MAX_NOTES: usize = 512;
/// A string that is stopped this soon after its pluck was not meant, and is not left to die away.
const SLIP_SECONDS: f32 = 0.02;

/// The rest of the engine, as the notes need it.
pub struct Environment<'a> {
    pub context: Context<'a>,
    pub mixer: &'a mut Mixer,
    pub clock: &'a mut Clock,
}

/// What gestures have put out of date.
#[derive(Debug, Clone, Copy, Default)]
struct Stale {
    /// A bit for each channel whose notes need their tone, or their pitch, worked out again.
    tone_channels: ChannelSet,
    pitch_channels: ChannelSet,
    /// Whether single notes do.
    has_notes: bool,
    shared: Affects,
}

pub struct Notes {
    pub allocator: VoiceAllocator,
    pub reports: Reports,
    /// While there is one, notes are written down here and do not sound.
    pub transcript: Option<Transcript>,
    /// Oldest first.
    table: Vec<ActiveNote>,
    announced: Vec<Announced>,
    hands: [Option<HandPosition>; PARTS],
    stale: Stale,
    /// Whether any note needs an update in every control period.
    are_moving: bool,
    vibrato_turns: f32,
    /// Counts control periods, to update tone round-robin.
    round_robin_step: usize,
    /// The frame from which a change of tone counts as the first after a pause.
    automation_idle_frame: u64,
    /// The last key that the adaptive temperament tuned, and its offset in semitones.
    last_adapted: Option<(u8, f64)>,
    seed: u64,
    rng: Xoshiro256PlusPlus,
    takes: Takes,
}

impl Notes {
    pub fn new(sample_rate_hz: f32, seed: u64, path: VectorPath) -> Self {
        Self {
            allocator: VoiceAllocator::new(sample_rate_hz, path),
            reports: Reports::new(),
            transcript: None,
            table: resident::list(MAX_NOTES),
            announced: resident::list(MAX_ANNOUNCED),
            hands: [None; PARTS],
            stale: Stale::default(),
            are_moving: false,
            vibrato_turns: 0.0,
            round_robin_step: 0,
            automation_idle_frame: 0,
            last_adapted: None,
            seed,
            rng: Xoshiro256PlusPlus::seed_from_u64(seed),
            takes: Takes::new(sample_rate_hz, seed),
        }
    }

    /// The notes that sound, oldest first.
    pub fn sounding(&self) -> impl Iterator<Item = &ActiveNote> {
        self.table
            .iter()
            .filter(|note| note.phase == Phase::Sounding)
    }

    /// Stops every note and part dead, and resets the random generator.
    pub fn clear(&mut self, env: &mut Environment) {
        (0..self.table.len()).for_each(|index| self.end(index, env));
        self.table.clear();
        env.mixer.clear(&mut self.allocator);
        self.reseed();
        self.announced.clear();
        self.hands = [None; PARTS];
        self.last_adapted = None;
        self.rest();
    }

    /// Makes the same notes be plucked the same again.
    pub fn reseed(&mut self) {
        self.rng = Xoshiro256PlusPlus::seed_from_u64(self.seed);
        self.takes.restart();
    }

    /// Lets silence pass, so that a note sounds the same whenever it comes.
    pub fn rest(&mut self) {
        (
            self.vibrato_turns,
            self.round_robin_step,
            self.automation_idle_frame,
        ) = (0.0, 0, 0);
    }

    /// Follows a gesture that acts on notes as they are.
    pub fn handle(&mut self, gesture: Gesture, env: &mut Environment) {
        if let Some(transcript) = &mut self.transcript {
            return transcript.handle(gesture, env);
        }
        let is_on =
            |channels: ChannelSet, note: &ActiveNote| channels >> note.pluck.note.channel & 1 == 1;
        match gesture {
            Gesture::KeyDown(_) | Gesture::Coming(..) | Gesture::Switched(_) => return,
            Gesture::KeyUp(target, release) => self.lift(target, release, env),
            Gesture::Choke(target) => {
                self.choke_where(|note| target.matches(note.pluck.note.name()), env)
            }
            Gesture::Express(target, kind, value) => {
                let notes = self
                    .table
                    .iter_mut()
                    .filter(|note| target.matches(note.pluck.note.name()));
                notes.for_each(|note| note.express(kind, value));
            }
            Gesture::Bent(channels) => self.stale.pitch_channels |= channels,
            Gesture::Moved(channels) => {
                self.stale.pitch_channels |= channels;
                self.stale.tone_channels |= channels;
                self.stale.shared |= Affects::LEVELS | Affects::SYMPATHY;
            }
            Gesture::Sostenuto { channels, is_down } => {
                for note in self.table.iter_mut().filter(|note| is_on(channels, note)) {
                    note.sostenuto = is_down && note.key == KeyState::Down;
                }
            }
            Gesture::SoundOff(channels) => {
                self.choke_where(|note| is_on(channels, note), env);
                self.withdraw(|note| is_on(channels, note));
                let playing = (self.table.iter())
                    .filter(|note| matches!(note.phase, Phase::Waiting | Phase::Sounding));
                (env.mixer).fade_out_all_but(playing.fold(0, |parts, note| parts | 1 << note.part));
                self.stale.shared |= Affects::LEVELS;
            }
        }
        self.stale.has_notes = true;
    }

    /// Does what the performance asks.
    pub fn apply(&mut self, command: Command, env: &mut Environment) {
        if let Some(transcript) = &mut self.transcript {
            return transcript.apply(command, env);
        }
        let waiting =
            |id| move |note: &ActiveNote| note.pluck.id == id && note.phase == Phase::Waiting;
        match command {
            Command::Pluck(mut pluck) => {
                for &side in takes::sides(pluck.role, env.context.live) {
                    pluck.role.side = side;
                    self.add(pluck, env);
                }
            }
            Command::Place {
                id,
                frame,
                technique,
            } => {
                for note in self.table.iter_mut().filter(|note| waiting(id)(note)) {
                    (note.pluck.frame, note.pluck.note.technique) = (Some(frame), technique);
                    env.clock.wake_at(frame);
                }
            }
            Command::Cancel(id) => self.choke_where(waiting(id), env),
            Command::Announce(mut pluck) => {
                for &side in takes::sides(pluck.role, env.context.live) {
                    pluck.role.side = side;
                    self.announce(pluck, env);
                }
            }
            Command::StopStrings(strings) => self.stop_strings(strings, env),
            Command::Consumed(note) => self.reports.end(note),
        }
    }

    fn add(&mut self, pluck: Pluck, env: &mut Environment) {
        let part = self.part_for(pluck.role, env);
        if self.table.len() == MAX_NOTES {
            self.steal_slot(env);
        }
        self.table.push(ActiveNote::new(pluck, part));
        self.stale.shared |= Affects::LEVELS | Affects::SYMPATHY;
        env.clock.wake_at(env.clock.frame());
    }

    fn lift(&mut self, target: Target, release: Release, env: &mut Environment) {
        // Shadowed notes go first, so that none is handed a sound as its own key comes up.
        for is_shadowed in [true, false] {
            for index in 0..self.table.len() {
                let note = &self.table[index];
                if note.key == KeyState::Down
                    && !note.is_generated()
                    && target.matches(note.pluck.note.name())
                    && (note.phase == Phase::Shadowed) == is_shadowed
                {
                    self.lift_note(index, KeyState::Up(release), env);
                }
            }
        }
    }

    fn lift_note(&mut self, index: usize, key: KeyState, env: &mut Environment) {
        let (note, channels) = (&mut self.table[index], env.context.channels);
        (note.key, note.stale_tone) = (key, true);
        if channels.zones.is_member(note.pluck.note.channel) {
            note.last_touch = Some(channels.touch(note.pluck.note.channel, 0.0));
        }
        self.stale.has_notes = true;
        self.stale.shared |= Affects::SYMPATHY;
        self.reports.stop(note, env.clock.frame());
        match note.phase {
            Phase::Shadowed => self.end(index, env),
            Phase::Sounding => self.return_to_shadowed(index, env),
            _ => {}
        }
    }

    fn stop_strings(&mut self, strings: u8, env: &mut Environment) {
        let settled_by = env
            .clock
            .frame()
            .saturating_sub(env.clock.frames_in(SLIP_SECONDS));
        for index in 0..self.table.len() {
            let note = &self.table[index];
            if note.pluck.is_generated_on(strings) && note.key == KeyState::Down {
                if note.phase == Phase::Sounding && note.started <= settled_by {
                    self.lift_note(index, KeyState::Stopped, env);
                } else {
                    self.choke(index, env);
                }
                env.clock.request_update();
            }
        }
    }

    /// Stops a note dead. It stays in the table until the next metering, so indices hold.
    fn end(&mut self, index: usize, env: &mut Environment) {
        let note = &mut self.table[index];
        if let Some(sound) = note.sound.take() {
            self.allocator
                .release(sound, &mut env.mixer.parts[note.part].chain);
            env.clock.interrupt();
        }
        self.reports.stop(note, env.clock.frame());
        if std::mem::replace(&mut note.phase, Phase::Ended) == Phase::Ended || note.is_generated() {
            return;
        }
        // A host would take this for the end of the other take's note too, and without an id, for
        // that of the key's later note.
        let (name, side) = (note.pluck.note.name(), note.pluck.role.side);
        let is_namesake = |other: &ActiveNote| {
            other.pluck.note.name() == name
                && (name.id.is_none() || other.pluck.role.side != side)
                && other.phase != Phase::Ended
                && !other.is_generated()
        };
        if !self.table.iter().any(is_namesake) {
            self.reports.end(name);
        }
    }

    fn remove_ended_notes(&mut self) {
        self.table.retain(|note| note.phase != Phase::Ended);
    }
}
