//! The voice allocator: everything that can sound a note, behind one set of calls.

mod prefault;
mod touches;

use realfft::num_complex::Complex32;

use super::drum::DrumVoice;
use super::effects::chain::EffectChain;
use super::flute::FluteVoice;
use super::handling::{Damping, Handling};
use super::plucked::exciter::level_at;
use super::plucked::matched;
use super::plucked::noises::Rattle;
use super::plucked::pluck::Hand;
use super::plucked::ringing::Ringing;
use super::plucked::strings::{self, STRING_GAIN, Strings};
use super::textbook::TextbookVoice;
use super::voice::pool::{Buffers, Pool, Voices};
use super::voice::{Controls, Onset};
use crate::dsp::resident;
use crate::dsp::vector::VectorPath;
use crate::music::Articulation;
use crate::patch::choice::Model;
use crate::patch::{Matched, Parameter, Patch};
use crate::string::{Bank, MAX_HARMONICS};

/// The gain of a [`Voice`](super::voice::Voice) at full velocity, which is as loud as a string.
const VOICE_GAIN: f32 = 0.2;
/// A key pressed this gently raises its damper and plucks nothing, if there is any sympathy.
const SILENT_VELOCITY: f32 = 1.5 / 127.0;

/// One note as it is now played.
#[derive(Clone, Copy)]
pub struct Playing<'a> {
    pub patch: &'a Patch,
    pub controls: &'a Controls,
    pub handling: &'a Handling,
}

/// What sounds one note.
#[derive(Debug, Clone, Copy)]
pub enum Sound {
    /// Strings that were plucked.
    Plucked(Ringing),
    /// A string that is held open for the others to drive.
    Open(Strings),
    /// A voice of another model.
    Voice {
        /// Its model.
        model: Model,
        /// Its place in that model's pool.
        slot: usize,
        /// Its level by velocity.
        gain: f32,
    },
}

/// The bank of strings and the other models' voices.
pub struct VoiceAllocator {
    /// The strings.
    pub bank: Bank,
    harmonics: Box<[Complex32; MAX_HARMONICS]>,
    textbook: Pool<TextbookVoice>,
    drums: Pool<DrumVoice>,
    flutes: Pool<FluteVoice>,
    buffers: Buffers,
}

impl VoiceAllocator {
    /// Makes every string and voice that will be needed.
    pub fn new(sample_rate_hz: f32, path: VectorPath) -> Self {
        let drums = Pool::new(|| DrumVoice::new(sample_rate_hz, path));
        let textbook = Pool::new(|| TextbookVoice::new(sample_rate_hz));
        let flutes = Pool::new(|| FluteVoice::new(sample_rate_hz, path));
        Self {
            bank: Bank::new(sample_rate_hz, path),
            harmonics: resident::boxed([Complex32::ZERO; MAX_HARMONICS]),
            buffers: Buffers::new(
                drums.buffer_length().max(flutes.buffer_length()),
                textbook.buffer_length(),
            ),
            textbook,
            drums,
            flutes,
        }
    }

    fn pool(&self, model: Model) -> &dyn Voices {
        match model {
            Model::Drum => &self.drums,
            Model::Flute => &self.flutes,
            Model::Textbook | Model::String => &self.textbook,
        }
    }

    fn pool_mut(&mut self, model: Model) -> (&mut dyn Voices, &mut Buffers) {
        let pool: &mut dyn Voices = match model {
            Model::Drum => &mut self.drums,
            Model::Flute => &mut self.flutes,
            Model::Textbook | Model::String => &mut self.textbook,
        };
        (pool, &mut self.buffers)
    }

    /// Starts a note, unless nothing is free to sound it. `again` is a voice of the patch's model
    /// that is to play it in place of a new one.
    pub fn start(
        &mut self,
        chain: &mut EffectChain,
        playing: Playing,
        onset: Onset,
        again: Option<usize>,
    ) -> Option<Sound> {
        let Playing {
            patch,
            controls,
            handling,
        } = playing;
        let model = patch.choice();
        (chain.soundboard).set_body(matched::notes_of(patch).map(Matched::body));
        if model != Model::String {
            let ((pool, buffers), gain) = (
                self.pool_mut(model),
                VOICE_GAIN * level_at(patch, onset.velocity),
            );
            let slot = again.or_else(|| pool.acquire(chain.part, buffers))?;
            pool.start(slot, patch, onset, &scaled(controls, gain));
            return Some(Sound::Voice { model, slot, gain });
        }

        let mut strings = Strings::new((controls.frequency_hz / 440.0).log2());
        let mut hand = self.hand(patch, handling, onset, controls.frequency_hz);
        let sound = if onset.velocity < SILENT_VELOCITY && patch.is_on(Parameter::Sympathy) {
            let build = hand.build();
            strings.add(
                hand.bank,
                &mut chain.listening,
                build,
                strings::Layer::PLAIN,
            );
            Sound::Open(strings)
        } else {
            hand.pluck(&mut chain.played, &mut strings);
            let (mut ringing, level) = (Ringing::new(strings), hand.stroke.level);
            let gains = scaled(controls, level).gains;
            if !strings.is_empty() {
                ringing.knock = (hand.knock())
                    .map(|(knock, seed)| (chain.soundboard.knock(&knock, gains, seed), level));
                if handling.articulation == Articulation::Dead {
                    Rattle::SCRAPE.start(&mut chain.soundboard, gains, onset.seed);
                }
            }
            if let Some(clatter) = hand.turn_to_clatter() {
                let tone = clatter.tone(strings::tone(patch, controls), handling.damping);
                chain.noises.pluck(&mut hand, &tone, Damping::default());
            }
            Sound::Plucked(ringing)
        };
        self.set_controls(&sound, chain, playing, 1.0);
        (!strings.is_empty()).then_some(sound)
    }

    fn hand<'a>(
        &'a mut self,
        patch: &'a Patch,
        handling: &Handling,
        onset: Onset,
        frequency_hz: f32,
    ) -> Hand<'a> {
        Hand::new(
            patch,
            onset,
            frequency_hz,
            &mut self.bank,
            &mut self.harmonics,
        )
        .handled(handling)
    }

    /// Moves a sound's pitch alone, to this many octaves from A440. Only strings can do that; a
    /// voice needs [`VoiceAllocator::set_controls`] in every control period.
    #[inline]
    pub fn bend(&mut self, sound: &mut Sound, octaves: f32) {
        match sound {
            Sound::Plucked(ringing) => ringing.set_pitch(&mut self.bank, octaves),
            Sound::Open(strings) => strings.set_pitch(&mut self.bank, octaves),
            Sound::Voice { .. } => {}
        }
    }

    /// Moves a sound's tone, and a voice's pitch too, by `approach` of the way.
    pub fn set_controls(
        &mut self,
        sound: &Sound,
        chain: &mut EffectChain,
        playing: Playing,
        approach: f32,
    ) {
        let Playing {
            patch,
            controls,
            handling,
        } = playing;
        match *sound {
            Sound::Plucked(ref ringing) => {
                let mut tone = handling.on_string(strings::tone(patch, controls));
                if controls.held && controls.damping_seconds.is_infinite() {
                    tone.coupling_rate =
                        chain.amplifier.coupling(patch, controls.frequency_hz) * tone.decay_rate;
                }
                let damping = handling.damping_under(patch, tone.damping_rate);
                ringing.set_tone(&mut self.bank, &tone, damping);
                if let Some((burst, level)) = ringing.knock {
                    let rate = tone.damping_rate.max(tone.decay_rate);
                    (chain.soundboard).set_burst(burst, scaled(controls, level).gains, rate);
                }
            }
            Sound::Open(ref strings) => strings.set_tone(
                &mut self.bank,
                &super::plucked::sympathy::tone(patch, controls),
            ),
            Sound::Voice { model, slot, gain } => {
                let (pool, _) = self.pool_mut(model);
                pool.set_controls(slot, patch, &scaled(controls, gain), approach);
            }
        }
    }

    /// Gives back what has died of a sound, and tells whether any of it is left.
    pub fn prune(&mut self, sound: &mut Sound, chain: &mut EffectChain, is_held: bool) -> bool {
        match sound {
            Sound::Open(_) if is_held => return true,
            Sound::Open(strings) => strings.prune(&mut self.bank, &mut chain.listening),
            Sound::Plucked(ringing) => ringing.prune(&mut self.bank, &mut chain.played),
            Sound::Voice { .. } => {}
        }
        self.level(sound) > 0.0
    }

    /// Stops a sound dead, and gives it back.
    pub fn release(&mut self, sound: Sound, chain: &mut EffectChain) {
        match sound {
            Sound::Plucked(mut ringing) => ringing.release(&mut self.bank, &mut chain.played),
            Sound::Open(mut strings) => strings.release(&mut self.bank, &mut chain.listening),
            Sound::Voice { model, slot, .. } => {
                let (pool, buffers) = self.pool_mut(model);
                pool.release(slot, buffers);
            }
        }
    }

    /// A sound's recent peak, where 1 is full scale.
    pub fn level(&self, sound: &Sound) -> f32 {
        match *sound {
            Sound::Plucked(ref ringing) => ringing.level(&self.bank) * STRING_GAIN,
            Sound::Open(ref strings) => strings.level(&self.bank) * STRING_GAIN,
            Sound::Voice { model, slot, gain } => self.pool(model).voice(slot).level() * gain,
        }
    }

    /// A sound's wave from end to end, on the scale of [`VoiceAllocator::level`].
    pub fn shape(&self, sound: &Sound, clock: u32, points: &mut [f32]) {
        let gain = match *sound {
            Sound::Plucked(Ringing {
                latest: ref strings,
                ..
            })
            | Sound::Open(ref strings) => {
                strings.shape(&self.bank, clock, points);
                STRING_GAIN
            }
            Sound::Voice { model, slot, gain } => {
                self.pool(model).voice(slot).shape(points);
                gain
            }
        };
        points.iter_mut().for_each(|point| *point *= gain);
    }

    /// Fills two silent channels with up to a control period of one instrument, from `clock` on.
    pub fn render(&mut self, chain: &mut EffectChain, clock: u32, [left, right]: [&mut [f32]; 2]) {
        chain.render_played(&mut self.bank, clock, [left, right]);
        self.textbook.render(chain.part, left, right);
        self.drums.render(chain.part, left, right);
        self.flutes.render(chain.part, left, right);
        chain.process(&mut self.bank, clock, [left, right]);
    }
}

fn scaled(controls: &Controls, gain: f32) -> Controls {
    Controls {
        gains: controls.gains.map(|side| side * gain),
        ..*controls
    }
}
