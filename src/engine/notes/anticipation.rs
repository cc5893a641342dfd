//! What the hands do before a note that a song or a pattern has announced: one squeaks on its way,
//! and the other touches the string before it lets go.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::note::{ActiveNote, Phase};
use super::{Environment, Notes};
use crate::engine::input::Context;
use crate::engine::perform::{Origin, Pluck};
use crate::engine::takes;
use crate::instrument::allocator::Playing;
use crate::instrument::plucked::noises::Shift;
use crate::patch::choice::{Legato, Model};
use crate::patch::{Parameter, PlayMode};

/// Any more notes in a quarter of a second would mask each other's touches.
pub(super) const MAX_ANNOUNCED: usize = 48;
/// How long a pick or a finger rests on a string before it lets go, and how long in a strum.
const TOUCH_SECONDS: std::ops::Range<f32> = 0.018..0.036;
const STRUM_TOUCH_SECONDS: f32 = 0.008;
/// A note this soon after one on another string is part of a strum.
const STRUM_GAP_SECONDS: f32 = 0.03;
/// The fretting hand arrives this long before its note.
const ARRIVAL_SECONDS: f32 = 0.03;
/// A guitarist's note that is younger than this has taken the place of the one that was announced.
const REPLACED_SECONDS: f32 = 0.1;

/// A note that is to come, and what is still to be done before it, with the frame of each.
#[derive(Debug, Clone)]
pub(super) struct Announced {
    note: ActiveNote,
    squeak: Option<(u64, Shift)>,
    touch: Option<u64>,
}

/// Follows the notes' generator without moving it. So a note sounds the same whether or not it was
/// announced, and its noises do not depend on what else was.
fn noise_seed(rng: &Xoshiro256PlusPlus, pluck: &Pluck, context: Context) -> u64 {
    let own = takes::salt(pluck.role, context.live) ^ u64::from(pluck.note.key) << 8;
    !rng.clone().random::<u64>() ^ own
}

impl Notes {
    /// Plans the noises before a note.
    pub(super) fn announce(&mut self, pluck: Pluck, env: &mut Environment) {
        let patch = env.context.live.instrument(pluck.role.instrument);
        let has_noises = patch.is_on(Parameter::TouchNoise) || patch.is_on(Parameter::FingerNoise);
        let is_wanted = has_noises
            && patch.choice::<Model>() == Model::String
            && self.announced.len() < MAX_ANNOUNCED;
        let Some(start) = pluck.frame.filter(|_| is_wanted) else {
            return;
        };
        let mut note = ActiveNote::new(pluck, self.part_for(pluck.role, env));
        if !note.tune(env.context) {
            return;
        }
        note.fix_handling(env.context);
        note.update_tone(env.context);
        let now = env.clock.frame();
        let before = |seconds: f32| {
            let frame = start.checked_sub(env.clock.frames_in(seconds));
            frame.filter(|&frame| frame >= now)
        };

        let is_slurred = pluck.note.technique.slur.is_some()
            || patch.is_on(Parameter::Mono)
            || patch.choice::<Legato>() != Legato::Off;
        let mut is_strummed = pluck.is_generated() && pluck.note.technique.stroke.is_some();
        for other in (self.announced.iter_mut()).filter(|other| other.note.part == note.part) {
            let earlier = other.note.pluck.frame.unwrap_or(start);
            if (1..env.clock.frames_in(STRUM_GAP_SECONDS)).contains(&start.saturating_sub(earlier))
            {
                // Only now is a strum's first note known to be one.
                let strummed = earlier.saturating_sub(env.clock.frames_in(STRUM_TOUCH_SECONDS));
                other.touch = other.touch.map(|touch| touch.max(strummed));
                is_strummed = true;
            }
        }
        let touch_seconds = match is_strummed {
            true => STRUM_TOUCH_SECONDS,
            false => {
                let seed = noise_seed(&self.rng, &pluck, env.context) ^ self.announced.len() as u64;
                Xoshiro256PlusPlus::seed_from_u64(seed).random_range(TOUCH_SECONDS)
            }
        };
        let touch =
            before(touch_seconds).filter(|_| patch.is_on(Parameter::TouchNoise) && !is_slurred);
        let shift = self.plan_shift(&note, start, env).filter(|_| !is_slurred);
        let squeak =
            shift.and_then(|shift| Some((before(shift.seconds + ARRIVAL_SECONDS)?, shift)));
        self.announced.push(Announced {
            note,
            squeak,
            touch,
        });
        env.clock.wake_at(now);
    }

    /// Makes the noises whose time has come.
    pub(super) fn prepare_announced_notes(&mut self, env: &mut Environment) {
        let now = env.clock.frame();
        for index in 0..self.announced.len() {
            let Announced {
                note,
                squeak,
                touch,
            } = &mut self.announced[index];
            let chain = &mut env.mixer.parts[note.part].chain;
            note.seed = noise_seed(&self.rng, &note.pluck, env.context);
            if let Some((_, shift)) = squeak.take_if(|(frame, _)| *frame <= now) {
                (chain.noises).squeak(shift, note.seed, &mut self.allocator.bank);
            }
            if touch.take_if(|frame| *frame <= now).is_some() {
                let is_on_its_string = |other: &&mut ActiveNote| {
                    let is_same_key =
                        (other.part, other.pluck.note.key) == (note.part, note.pluck.note.key);
                    other.phase == Phase::Sounding
                        && (other.shares_string(note) || is_same_key && note.string().is_none())
                };
                // In a part by string, a key switch that comes with the note may yet make it a slur.
                let may_slur = note.pluck.origin == Origin::Host
                    && note.patch(env.context).choice::<PlayMode>() == PlayMode::Strings;
                let mut ringing = self.table.iter_mut().rfind(is_on_its_string).filter(|old| {
                    let is_young = now < old.started + env.clock.frames_in(REPLACED_SECONDS);
                    !(may_slur || old.is_generated() && is_young)
                });
                let playing = Playing {
                    patch: note.patch(env.context),
                    controls: &note.controls,
                    handling: &note.handling,
                };
                let old = ringing.as_mut().and_then(|old| old.sound.as_ref());
                self.allocator.touch(old, chain, playing, note.onset());
                if let Some(old) = ringing {
                    old.handling.rest_pick();
                    (old.stale_tone, self.stale.has_notes) = (true, true);
                }
            }
            let next = squeak.map(|(frame, _)| frame).into_iter().chain(*touch);
            next.for_each(|frame| env.clock.wake_at(frame));
        }
    }

    /// Whether a note that starts now was announced, so that the hand has already moved.
    pub(super) fn was_announced(&self, note: &ActiveNote) -> bool {
        (self.announced.iter()).any(|other| other.note.part == note.part)
    }

    /// Forgets the notes whose time is past, and returns a bit for each part that awaits one.
    pub(super) fn awaiting_parts(&mut self, env: &Environment) -> u32 {
        let past = env
            .clock
            .frame()
            .saturating_sub(env.clock.frames_in(ARRIVAL_SECONDS));
        self.announced
            .retain(|announced| announced.note.pluck.frame > Some(past));
        (self.announced.iter()).fold(0, |parts, announced| parts | 1 << announced.note.part)
    }

    /// Drops what was planned for some notes.
    pub(super) fn withdraw(&mut self, is_meant: impl Fn(&ActiveNote) -> bool) {
        self.announced
            .retain(|announced| !is_meant(&announced.note));
    }
}
