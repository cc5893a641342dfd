//! Seeded random patches and performances.

use catgut::engine::Engine;
use catgut::event::{Event, Expression, Target};
use catgut::patch::{Parameter, Patch, factory};
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

/// What a host does between two frames.
#[derive(Debug, Clone, Copy)]
pub enum Action {
    Send(Event),
    Set(Parameter, f32),
}

/// A patch, and actions with their frames, in order.
pub struct Performance {
    pub patch: Patch,
    pub actions: Vec<(usize, Action)>,
    pub frames: usize,
}

/// Any value, and often one of its ends.
fn value(param: Parameter, chance: &mut Xoshiro256PlusPlus) -> f32 {
    let position: f32 = chance.random_range(-0.2..1.2);
    param.spec().value_at(position.clamp(0.0, 1.0))
}

fn action(chance: &mut Xoshiro256PlusPlus, keys: &[u8]) -> Action {
    use Expression::{DecayOffset, Pan, Pressure, Timbre, Tuning, Vibrato};
    let (channel, key) = (chance.random_range(0..3), *keys.choose(chance).unwrap());
    let (unit, target) = (chance.random::<f32>(), Target::key(channel, key));
    Action::Send(match chance.random_range(0..20) {
        0..=6 => Event::note_on(channel, key, unit),
        7..=9 => Event::note_off(channel, key),
        10 => Event::bend(channel, chance.random_range(0..16_384)),
        11 => Event::Control {
            channel,
            number: *[1, 2, 7, 10, 11, 16, 17, 20, 64, 66, 67, 74, 121, 123]
                .choose(chance)
                .unwrap(),
            value: unit,
        },
        12 => Event::Expression {
            target,
            kind: *[Tuning, Pan, Vibrato, Timbre, Pressure, DecayOffset]
                .choose(chance)
                .unwrap(),
            value: unit * chance.random_range(-24.0..24.0),
        },
        13 => Event::Program {
            channel,
            program: key,
        },
        14 => Event::Choke(target),
        _ => {
            let param = *Parameter::ALL.choose(chance).unwrap();
            return Action::Set(param, value(param, chance));
        }
    })
}

impl Performance {
    /// A factory preset with a share of its values made random, played at random.
    pub fn random(seed: u64, changed_share: f64, frames: usize) -> Self {
        let chance = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        let presets = factory::all();
        let mut patch = presets[seed as usize % presets.len()].1.patch.clone();
        for param in Parameter::ALL {
            if chance.random_bool(changed_share) {
                patch.set(param, value(param, chance));
            }
        }
        let keys: Vec<u8> = (0..12).map(|_| chance.random_range(0..128)).collect();
        let mut actions: Vec<_> = (0..80)
            .map(|_| (chance.random_range(0..frames), action(chance, &keys)))
            .collect();
        actions.sort_by_key(|(frame, _)| *frame);
        Self {
            patch,
            actions,
            frames,
        }
    }

    /// Plays it from silence into both channels, in blocks as long as `block_frames` says.
    pub fn play(
        &self,
        engine: &mut Engine,
        [left, right]: &mut [Vec<f32>; 2],
        mut block_frames: impl FnMut() -> usize,
    ) {
        engine.load(&self.patch);
        engine.reset();
        let (mut actions, mut now, mut block_end) = (self.actions.iter().peekable(), 0, 0);
        while now < self.frames {
            if now == block_end {
                block_end = self.frames.min(now + block_frames());
            }
            while let Some((_, action)) = actions.next_if(|(frame, _)| *frame == now) {
                match *action {
                    Action::Send(event) => engine.handle(event),
                    Action::Set(param, value) => engine.set(param, value),
                }
            }
            let end = actions
                .peek()
                .map_or(block_end, |next| block_end.min(next.0));
            engine.render(&mut left[now..end], &mut right[now..end]);
            now = end;
        }
    }

    /// Room for its audio.
    pub fn buffers(&self) -> [Vec<f32>; 2] {
        [vec![0.0; self.frames], vec![0.0; self.frames]]
    }
}
