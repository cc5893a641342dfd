//! Fitting one guitar to aligned takes, by stochastic gradient descent through the engine.
//!
//! Each step renders a few stretches and moves the tone, the notes' velocities and the takes'
//! microphones by the [gradient](super::gradient). It renders them again with one parameter of the
//! patch nudged, and moves that by the difference.

use std::collections::BTreeSet;
use std::ops::Range;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;

use super::blend::Blend;
use super::gradient::{Formula, Sound, Spreads};
use super::microphone::{ColourSlopes, Microphone};
use super::replay::Players;
use super::song::USUAL_VELOCITY;
use super::spectrogram::{Cells, RESOLUTIONS};
use super::take::AlignedTake;
use super::tone::Tone;
use super::{body, intonation};
use crate::analysis::frames;
use crate::analysis::spectrum::decibels;
use crate::analysis::statistics::median;
use crate::fit::adam::Unknown;
use crate::fit::audition::nearest_key;
use crate::fit::unknowns::rounded;
use crate::fit::{MatchError, Progress, parallel};
use crate::music::MOST_STRINGS;
use crate::patch::{Matched, Parameter, Patch};

/// The stretches in one step.
const BATCH: usize = 4;
/// There are enough steps for both of these: so many in all, and so many for each stretch.
const LEAST_STEPS: usize = 72;
const LEAST_PASSES: usize = 12;
/// The first step of each kind of value, in spreads of its prior. Steps shrink to nothing.
const TONE_PACE: f32 = 0.08;
const MICROPHONE_PACE: f32 = 0.06;
const VELOCITY_PACE: f32 = 0.3;
const KNOB_PACE: f32 = 0.25;
const VELOCITY_SPREAD: f32 = 25.0;
const VELOCITIES: [f32; 2] = [6.0, 127.0];
/// The parameters that a performance shows, each with the range that a guitar may have. `release`
/// is not among them, as it trades against where the notes are taken to end.
const KNOBS: [(Parameter, [f32; 2]); 5] = [
    (Parameter::Room, [0.0, 0.5]),
    (Parameter::RoomDecay, [0.2, 2.5]),
    (Parameter::TouchNoise, [0.0, 0.7]),
    (Parameter::ReleaseNoise, [0.0, 0.7]),
    (Parameter::FingerNoise, [0.0, 0.7]),
];
/// A parameter's prior and its nudge, as shares of its travel.
const KNOB_SPREAD: f32 = 0.2;
const NUDGE: f32 = 0.04;

/// A stretch of one of the takes.
pub type Segment = (usize, Range<usize>);

/// A parameter, as its travel from where it starts.
struct Knob {
    param: Parameter,
    start: f32,
    limits: [f32; 2],
    travel: Unknown,
}

impl Knob {
    fn value(&self, nudge: f32) -> f32 {
        (self.param.spec()).value_at((self.start + self.travel.value + nudge).clamp(0.0, 1.0))
    }
}

/// What one stretch asks for.
struct Slopes {
    tone: Vec<f32>,
    velocities: Vec<(usize, f32)>,
    colour: ColourSlopes,
    /// What the nudge adds to the loss.
    nudged: f32,
}

pub struct Descent {
    pub takes: Vec<AlignedTake>,
    pub segments: Vec<Segment>,
    pub players: Players,
    /// The guitar as it is fitted so far.
    pub patch: Patch,
    tone: Tone,
    spreads: Spreads,
    knobs: Vec<Knob>,
    microphones: Vec<Microphone>,
    /// Whether the colour that all the takes share is the guitar's.
    learns_colour: bool,
    /// How far each note of each take lies from the usual velocity.
    velocities: Vec<Vec<Unknown>>,
}

impl Descent {
    /// Starts from a patch, whose tone is replaced, and from any `guitar` whose character is to be
    /// kept. Each take has a note.
    pub fn new(
        mut patch: Patch,
        guitar: Option<&Matched>,
        takes: Vec<AlignedTake>,
    ) -> Result<Self, MatchError> {
        let [low, high] = super::key_range(&takes);
        let votes: Vec<_> = (takes.iter())
            .flat_map(|take| take.stiffness.iter().map(|it| (&take.notes[it.note], it)))
            .collect();
        let notes = takes.iter().flat_map(|take| &take.notes);
        let open_keys: BTreeSet<u8> = notes.filter_map(|note| note.open_key).collect();
        let strings = (open_keys.into_iter().take(MOST_STRINGS))
            .map(|key| (key, intonation::open_inharmonicity(&votes, key)));
        let inharmonicity = |key| intonation::inharmonicity(&votes, key);
        let attacks = takes.iter().flat_map(|take| &take.attacks).collect();
        let own_keys = guitar.iter().flat_map(|it| it.notes());
        let own_keys = own_keys.map(|note| nearest_key(note.pitch_hz).0);
        let keys = own_keys.fold(low..=high, |keys, key| {
            key.min(*keys.start())..=key.max(*keys.end())
        });
        let body = match guitar {
            Some(guitar) => guitar.body().clone(),
            None => body::measure(attacks, low, inharmonicity),
        };
        let tone = Tone::new(keys, body, inharmonicity, strings, guitar);
        tone.apply(&mut patch)?;
        let knob = |(param, limits): (Parameter, [f32; 2])| {
            let start = param.spec().position(patch[param]);
            Knob {
                param,
                start,
                limits: limits.map(|limit| param.spec().position(limit) - start),
                travel: Unknown::new(KNOB_SPREAD),
            }
        };
        let players = Players::default();
        let microphone = |take: &AlignedTake| {
            let stretch = take.segments[take.segments.len() / 2].clone();
            let recorded = &take.recorded[0][RESOLUTIONS[0].cells(&stretch)];
            let replay = players.replay(&take.playing(&patch), take, stretch);
            let [recorded, rendered] =
                [recorded, &replay.powers[0]].map(|cells| cells.iter().sum::<f32>());
            Microphone::new(decibels((recorded + 1e-9) / (rendered + 1e-9)))
        };
        let segments = (takes.iter().enumerate())
            .flat_map(|(index, take)| take.segments.iter().map(move |it| (index, it.clone())));
        Ok(Self {
            segments: segments.collect(),
            knobs: KNOBS.map(knob).into(),
            microphones: takes.iter().map(microphone).collect(),
            learns_colour: guitar.is_none(),
            velocities: (takes.iter())
                .map(|take| vec![Unknown::new(VELOCITY_SPREAD); take.notes.len()])
                .collect(),
            takes,
            players,
            patch,
            tone,
            spreads: Spreads::new(),
        })
    }

    /// The gain on a take's render in each band.
    pub fn gains(&self, take: usize) -> Cells {
        self.microphones[take].gains()
    }

    pub fn run(&mut self, progress: Progress) -> Result<(), MatchError> {
        let batches = self.segments.len().div_ceil(BATCH);
        let passes = LEAST_PASSES.max(LEAST_STEPS.div_ceil(batches));
        let (mut order, mut rng) = (self.segments.clone(), Xoshiro256PlusPlus::seed_from_u64(0));
        let steps = passes * batches;
        for pass in 0..passes {
            order.shuffle(&mut rng);
            for (index, step) in (pass * batches..).take(batches).enumerate() {
                let edge = |index: usize| index * order.len() / batches;
                let report = |done: f32| progress((step as f32 + done) / steps as f32);
                let pace = 1.0 - step as f32 / steps as f32;
                self.step(&order[edge(index)..edge(index + 1)], step, pace, &report)?;
            }
        }
        Ok(())
    }

    fn step(
        &mut self,
        batch: &[Segment],
        step: usize,
        pace: f32,
        progress: Progress,
    ) -> Result<(), MatchError> {
        let knob = step % self.knobs.len();
        // Up and down in turn, so that the curvature of the loss cancels.
        let nudge = if (step / self.knobs.len()).is_multiple_of(2) {
            NUDGE
        } else {
            -NUDGE
        };
        let nudged = (self.knobs[knob].param, self.knobs[knob].value(nudge));
        let all = parallel::map(batch, progress, |segment, advance| {
            advance(0.0)?;
            Ok(self.slopes(segment, step, nudged))
        })?;

        // The priors are weighed against all the takes, of which this is a sample.
        let scale = self.segments.len() as f32 / batch.len() as f32;
        let mut tone = vec![0.0; self.tone.values_db.len()];
        for ((take, _), slopes) in batch.iter().zip(&all) {
            (tone.iter_mut().zip(&slopes.tone)).for_each(|(total, slope)| *total += scale * slope);
            self.microphones[*take].step(slopes.colour, MICROPHONE_PACE * pace);
            self.move_velocities(*take, &slopes.velocities, VELOCITY_PACE * pace);
        }
        if self.learns_colour {
            Microphone::centre(&mut self.microphones);
        }
        self.tone.step(&tone, TONE_PACE * pace);
        self.tone.apply(&mut self.patch)?;
        let knob = &mut self.knobs[knob];
        let slope = scale * all.iter().map(|it| it.nudged).sum::<f32>() / nudge;
        knob.travel.step(slope, KNOB_PACE * pace);
        knob.travel.value = knob.travel.value.clamp(knob.limits[0], knob.limits[1]);
        self.patch.set(knob.param, rounded(knob.value(0.0)));
        Ok(())
    }

    /// A take's gain is free, so its middling note is held at the usual velocity.
    fn move_velocities(&mut self, take: usize, slopes: &[(usize, f32)], pace: f32) {
        let velocities = &mut self.velocities[take];
        (slopes.iter()).for_each(|&(note, slope)| velocities[note].step(slope, pace));
        let middle = median(velocities.iter().map(|it| it.value));
        for (velocity, note) in velocities.iter_mut().zip(&mut self.takes[take].notes) {
            note.velocity =
                (USUAL_VELOCITY + velocity.value - middle).clamp(VELOCITIES[0], VELOCITIES[1]);
            velocity.value = note.velocity - USUAL_VELOCITY;
        }
    }

    fn slopes(&self, (index, stretch): &Segment, step: usize, nudged: (Parameter, f32)) -> Slopes {
        let (take, gains) = (&self.takes[*index], self.gains(*index));
        // Each step has plucks of its own, so that no accident of one render is fitted.
        let patch = take
            .playing(&self.patch)
            .with(Parameter::Take, (1 + step % 99) as f32);
        let replay = self.players.replay(&patch, take, stretch.clone());
        let (loss, residual) = replay.compare(take, &gains);

        let notes = || replay.notes.iter().map(|&note| &take.notes[note]);
        let blends: Vec<_> = notes()
            .map(|note| Blend::new(&self.tone, note, take.tuning_semitones))
            .collect();
        let sounds: Vec<Sound> = (notes().zip(&blends))
            .map(|(note, blend)| Sound {
                frames: frames(note.start_seconds) - replay.origin
                    ..frames(note.end_seconds) - replay.origin,
                components: blend.components(&self.spreads),
            })
            .collect();
        let by_component = Formula::new(&patch, replay.samples.len()).slopes(&sounds, &residual);
        let (mut tone, mut velocities) = (vec![0.0; self.tone.values_db.len()], Vec::new());
        for (place, (&index, note)) in replay.notes.iter().zip(notes()).enumerate() {
            let totals = note.is_plain().then_some(&mut tone[..]);
            let slope =
                blends[place].pass_back(&sounds[place].components, &by_component[place], totals);
            // The stretch that holds a note's attack knows its strength best.
            if stretch.contains(&frames(note.start_seconds + 0.03)) {
                velocities.push((index, slope));
            }
        }
        let other = (self.players).replay(&patch.with(nudged.0, nudged.1), take, stretch.clone());
        Slopes {
            tone,
            velocities,
            colour: Microphone::slopes(&residual),
            nudged: (other.compare(take, &gains).0 - loss) as f32,
        }
    }
}
