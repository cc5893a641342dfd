//! Where a note lies on the neck, and the noises of the hand that frets it.

use super::{ActiveNote, Environment, Notes};
use crate::engine::input::{Context, Role};
use crate::instrument::handling::{Attack, Handling};
use crate::instrument::plucked::noises::{Shift, noise_gain};
use crate::music::{Articulation, Neck};
use crate::patch::choice::Model;
use crate::patch::{Parameter, Patch};

/// Strings up to a steel-string guitar's G are wound.
const HIGHEST_WOUND_KEY: u8 = 55;
/// The frets that the fingers reach beyond the first, and the least move that is not a stretch.
const REACH_FRETS: u8 = 3;
const LEAST_SHIFT_FRETS: u8 = 2;
/// A shift takes this long, and more for each fret.
const SHIFT_SECONDS: f32 = 0.08;
const SHIFT_SECONDS_PER_FRET: f32 = 0.014;
/// Between quick notes it takes no more than this share of their time.
const HURRIED_SHARE: f32 = 0.5;
/// A shift of this many frets has the full level.
const USUAL_SHIFT_FRETS: f32 = 5.0;
/// Notes this close are one chord. After the longer time, the hand has left the strings.
const CHORD_SECONDS: f32 = 0.06;
const REST_SECONDS: f32 = 3.0;
/// A slide into a note: its length, and its time.
const SLIDE_IN_FRETS: f32 = 3.0;
const SLIDE_IN_SECONDS: f32 = 0.1;

/// Where one part's fretting hand last was.
#[derive(Debug, Clone, Copy)]
pub struct HandPosition {
    role: Role,
    /// The fret of the first finger.
    fret: u8,
    /// The frame on which it took its last chord, and whether that has a wound string.
    since: u64,
    is_on_wound: bool,
}

/// The string and the fret nearest the nut that have a key.
fn first_position(neck: &Neck, key: u8) -> Option<(u8, u8)> {
    let places = (neck.strings()).filter_map(|string| Some((string, neck.fret(string, key)?)));
    places.min_by_key(|&(_, fret)| fret)
}

impl ActiveNote {
    /// Its string and fret, if it has been given a string that can play it.
    fn place_on(&self, neck: &Neck) -> Option<(u8, u8)> {
        let string = self.string()?;
        Some((string, neck.fret(string, self.pluck.note.key)?))
    }

    fn attack(&self, context: Context) -> Attack {
        // A key switch overrides the patch's articulation, and leaves the host's.
        let usual = match self.pluck.role.is_own() {
            true => context.live.host_value(Parameter::Articulation),
            false => self.patch(context)[Parameter::Articulation],
        };
        match (self.articulation(), Articulation::ALL.get(usual as usize)) {
            (Articulation::Pinch, _) => Attack::Pinch(self.pinched_partial()),
            // A hand that slaps also slaps its ghost notes.
            (own @ (Articulation::Tap | Articulation::Slap | Articulation::Pop), _)
            | (Articulation::Dead, Some(&own @ (Articulation::Slap | Articulation::Pop))) => {
                Attack::Impact(own)
            }
            _ => Attack::Pluck,
        }
    }

    /// Fixes how it is played. It must have its pitch.
    pub(super) fn fix_handling(&mut self, context: Context) {
        let patch = self.patch(context);
        let neck = patch.neck().unwrap_or_default().with_capo(0);
        let (key, place) = (self.pluck.note.key, self.place_on(&neck));
        let frets_up =
            place.and_then(|(_, fret)| first_position(&neck, key).map(|(_, lowest)| fret - lowest));
        let nearest_key = key.clamp(*neck.range().start(), *neck.range().end());
        let place = place.or_else(|| first_position(&neck, nearest_key));
        let open_key = place.and_then(|(string, _)| neck.open_key(string));
        let frequency_hz = 440.0 * (self.pitch.rest / 12.0).exp2();
        self.handling = Handling::new(
            patch,
            self.articulation(),
            frets_up.unwrap_or(0),
            frequency_hz,
        );
        self.handling.open_key = open_key.unwrap_or(key);
        self.handling.attack = self.attack(context);
        self.pitch.is_fretted = patch.is_on(Parameter::Fretted) && self.string().is_some();
        if self.articulation() == Articulation::SlideIn && !patch.is_kit() {
            self.pitch.start_slide(-SLIDE_IN_FRETS, SLIDE_IN_SECONDS);
        }
    }
}

impl ActiveNote {
    /// Its fret and whether its string is wound, if a finger that can squeak frets it.
    fn fingered_place(&self, patch: &Patch) -> Option<(u8, bool)> {
        if !patch.is_on(Parameter::FingerNoise) || patch.choice::<Model>() != Model::String {
            return None;
        }
        let neck = patch.neck().unwrap_or_default();
        let place = (self.place_on(&neck)).or_else(|| first_position(&neck, self.pluck.note.key));
        let (string, fret) = place.filter(|&(_, fret)| fret > neck.capo())?;
        Some((fret, neck.open_key(string) <= Some(HIGHEST_WOUND_KEY)))
    }

    /// The squeak of a move to it.
    fn shift(&self, patch: &Patch, frets: f32, seconds: f32) -> Shift {
        let gain = noise_gain(patch[Parameter::FingerNoise])
            * (frets / USUAL_SHIFT_FRETS).min(1.5).sqrt()
            * self.pluck.note.velocity.powf(patch[Parameter::Dynamics]);
        Shift {
            frets,
            seconds,
            gains: self.controls.gains.map(|side| side * gain),
        }
    }
}

impl Notes {
    /// Squeaks as a note begins: for its slide, or for the hand's move if that was not foreseen.
    pub(super) fn move_hand_to(&mut self, index: usize, env: &mut Environment) {
        let note = self.table[index].clone();
        let (patch, slid) = (note.patch(env.context), note.pitch.slide.abs());
        let moved = match self.was_announced(&note) {
            true => None,
            false => self.plan_shift(&note, env.clock.frame(), env),
        };
        let is_wound = note
            .fingered_place(patch)
            .is_some_and(|(_, is_wound)| is_wound);
        let slide = (slid > 0.0 && is_wound).then(|| {
            note.shift(
                patch,
                slid,
                (slid / note.pitch.slide_per_second).max(SHIFT_SECONDS),
            )
        });
        if let Some(shift) = slide.or(moved) {
            let noises = &mut env.mixer.parts[note.part].chain.noises;
            noises.squeak(shift, note.seed, &mut self.allocator.bank);
        }
    }

    /// Moves the hand to a note that begins on `frame`. Returns the squeak, if that rubs a wound string.
    pub(super) fn plan_shift(
        &mut self,
        note: &ActiveNote,
        frame: u64,
        env: &Environment,
    ) -> Option<Shift> {
        let (patch, role) = (note.patch(env.context), note.pluck.role);
        let (fret, is_wound) = note.fingered_place(patch)?;
        let seconds_since =
            |hand: &HandPosition| frame.saturating_sub(hand.since) as f32 / env.clock.rate_hz();
        let slot = &mut self.hands[note.part];
        slot.take_if(|hand| hand.role != role || seconds_since(hand) >= REST_SECONDS);
        let hand = slot.get_or_insert(HandPosition {
            role,
            fret: fret - 1,
            since: frame,
            is_on_wound: false,
        });
        let goal = hand.fret.clamp(fret.saturating_sub(REACH_FRETS), fret);
        let moved = std::mem::replace(&mut hand.fret, goal).abs_diff(goal);
        let (free_seconds, was_on_wound) = (seconds_since(hand), hand.is_on_wound);
        let is_same_chord = free_seconds < CHORD_SECONDS;
        hand.is_on_wound = is_wound || is_same_chord && was_on_wound;
        if is_same_chord {
            return None;
        }
        hand.since = frame;
        let frets = f32::from(moved);
        let seconds =
            (SHIFT_SECONDS + SHIFT_SECONDS_PER_FRET * frets).min(HURRIED_SHARE * free_seconds);
        (moved >= LEAST_SHIFT_FRETS && was_on_wound).then(|| note.shift(patch, frets, seconds))
    }
}
