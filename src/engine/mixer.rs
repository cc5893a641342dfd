//! The parts that sound, and their way to the output.

use fearless_simd::dispatch;

use super::channel::Channels;
use crate::dsp::limiter::Limiter;
use crate::dsp::ramp::Ramp;
use crate::dsp::vector::VectorPath;
use crate::dsp::{CONTROL_FRAMES, gain_from_db, pan_gains, peak};
use crate::instrument::allocator::VoiceAllocator;
use crate::instrument::effects::chain::EffectChain;
use crate::instrument::effects::room::Room;
use crate::instrument::fretboard::Neck;
use crate::patch::choice::{Layout, Model};
use crate::patch::{Parameter, Patch};

/// One for each channel, and as many again that ring on after a change of instrument.
pub const PARTS: usize = 32;
/// -120 dBFS. What stays under it for a whole census has fallen silent.
const SILENCE: f32 = 1e-6;

/// What a part plays.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Role {
    pub instrument: usize,
    /// The channel that it belongs to, in the multitimbral layout.
    pub channel: Option<u8>,
}

/// One instrument with its own strings, body and amplifier.
pub struct Part {
    pub role: Role,
    pub chain: EffectChain,
    pub neck: Neck,
    /// Whether it had notes at the last census or has had any since.
    pub has_notes: bool,
    /// Whether it has been given its patch since it woke.
    is_set_up: bool,
    gains: [Ramp; 2],
    sends: [Ramp; 2],
    /// Its peak since the last census; measured only while it has no notes.
    peak: f32,
}

impl Part {
    /// Follows a patch and its channel. `master_gain` is linear.
    pub fn steer(&mut self, patch: &Patch, channels: &Channels, master_gain: f32) {
        let audible = std::mem::replace(&mut self.is_set_up, true);
        self.chain.steer(patch, audible);
        let channel = self.role.channel.map(|channel| channels.get(channel));
        let (gain, pan) = channel.map_or((1.0, 0.0), |channel| (channel.gain(), channel.pan));
        let gain = gain * master_gain * gain_from_db(patch[Parameter::Level]);
        for (side, pan_gain) in pan_gains(pan).into_iter().enumerate() {
            self.gains[side].aim(gain * pan_gain, audible);
            self.sends[side].aim(gain * pan_gain * patch[Parameter::Room], audible);
        }
    }
}

pub struct Mixer {
    pub parts: Box<[Part]>,
    /// The parts that sound, oldest first.
    pub awake: Vec<usize>,
    room: Room,
    room_is_awake: bool,
    /// The output's peak since the last census; measured only while nothing is sent to the room.
    room_peak: f32,
    limiter: Limiter,
    /// The textbook instrument is clipped, as in the exercise.
    clips: bool,
    path: VectorPath,
}

impl Mixer {
    pub fn new(sample_rate_hz: f32, path: VectorPath) -> Self {
        let part = |index| Part {
            role: Role::default(),
            chain: EffectChain::new(index, sample_rate_hz, path),
            neck: Neck::default(),
            has_notes: false,
            is_set_up: false,
            gains: Default::default(),
            sends: Default::default(),
            peak: 0.0,
        };
        Self {
            parts: (0..PARTS).map(part).collect(),
            awake: Vec::with_capacity(PARTS),
            room: Room::new(sample_rate_hz),
            room_is_awake: false,
            room_peak: 0.0,
            limiter: Limiter::new(sample_rate_hz),
            clips: false,
            path,
        }
    }

    /// The part that plays a role, woken if need be; `None` if all are busy with others.
    pub fn wake(&mut self, role: Role) -> Option<usize> {
        let playing = self
            .awake
            .iter()
            .copied()
            .find(|&index| self.parts[index].role == role);
        let index = playing.or_else(|| (0..PARTS).find(|index| !self.awake.contains(index)))?;
        let part = &mut self.parts[index];
        if playing.is_none() {
            self.awake.push(index);
            (part.role, part.is_set_up, part.neck) = (role, false, Neck::default());
        }
        (part.has_notes, part.peak) = (true, 1.0);
        Some(index)
    }

    /// Stops a part that has no notes.
    pub fn put_to_sleep(&mut self, index: usize, allocator: &mut VoiceAllocator) {
        let chain = &mut self.parts[index].chain;
        chain
            .sympathy
            .release(&mut allocator.bank, &mut chain.listening);
        self.awake.retain(|&awake| awake != index);
    }

    /// Follows the parameters that all parts share.
    pub fn steer(&mut self, patch: &Patch) {
        self.room
            .set_decay(patch[Parameter::RoomDecay], self.room_is_awake);
        self.clips = patch.choice::<Model>() == Model::Textbook
            && patch.choice::<Layout>() == Layout::Single;
    }

    /// Lets the parts and the room follow their parameters.
    pub fn glide(&mut self, elapsed_seconds: f32) {
        self.room.glide(elapsed_seconds);
        for &index in &self.awake {
            self.parts[index].chain.glide(elapsed_seconds);
        }
    }

    /// Puts to sleep whatever has been silent since the last census. `busy` has a bit for each
    /// part that has notes.
    pub fn census(&mut self, busy: u32, allocator: &mut VoiceAllocator) {
        for position in (0..self.awake.len()).rev() {
            let index = self.awake[position];
            let part = &mut self.parts[index];
            let is_silent = std::mem::take(&mut part.peak) < SILENCE && !part.has_notes;
            part.has_notes = busy & 1 << index != 0;
            if is_silent {
                self.put_to_sleep(index, allocator);
            }
        }
        if std::mem::take(&mut self.room_peak) < SILENCE {
            self.still_the_room();
        }
        if self.is_silent() {
            self.limiter.clear();
        }
    }

    /// Fades out the room's tail.
    pub fn hush_the_room(&mut self) {
        if self.room_is_awake {
            self.room.hush();
        }
    }

    fn still_the_room(&mut self) {
        if std::mem::take(&mut self.room_is_awake) {
            self.room.clear();
        }
    }

    /// Silences everything. No part may have notes.
    pub fn clear(&mut self, allocator: &mut VoiceAllocator) {
        while let Some(&index) = self.awake.last() {
            self.put_to_sleep(index, allocator);
        }
        self.still_the_room();
        self.limiter.clear();
    }

    pub fn is_silent(&self) -> bool {
        self.awake.is_empty() && !self.room_is_awake
    }

    /// Fills two silent channels with up to a control period from `clock` on.
    pub fn render(
        &mut self,
        allocator: &mut VoiceAllocator,
        clock: u32,
        left: &mut [f32],
        right: &mut [f32],
    ) {
        let frames = left.len();
        let mut sends = None;
        for &index in &self.awake {
            let part = &mut self.parts[index];
            let [mut part_left, mut part_right] = [[0.0; CONTROL_FRAMES]; 2];
            let output = [&mut part_left[..frames], &mut part_right[..frames]];
            allocator.render(&mut part.chain, clock, output);
            let sound = [&part_left[..frames], &part_right[..frames]];
            if !part.has_notes {
                part.peak = part.peak.max(peak(sound[0])).max(peak(sound[1]));
            }
            part.gains[0].add_scaled(sound[0], left);
            part.gains[1].add_scaled(sound[1], right);
            if !(part.sends[0].is_off() && part.sends[1].is_off()) {
                let sends = sends.get_or_insert([[0.0; CONTROL_FRAMES]; 2]);
                part.sends[0].add_scaled(sound[0], &mut sends[0]);
                part.sends[1].add_scaled(sound[1], &mut sends[1]);
            }
        }
        if sends.is_some() || self.room_is_awake {
            self.add_room(sends.as_ref(), left, right);
        }
        if self.clips {
            left.iter_mut()
                .chain(right)
                .for_each(|sample| *sample = sample.clamp(-1.0, 1.0));
        } else {
            self.limiter.process(left, right);
        }
    }

    fn add_room(
        &mut self,
        sends: Option<&[[f32; CONTROL_FRAMES]; 2]>,
        left: &mut [f32],
        right: &mut [f32],
    ) {
        let (frames, nothing) = (left.len(), [[0.0; CONTROL_FRAMES]; 2]);
        let [mut room_left, mut room_right] = nothing;
        let output = [&mut room_left[..frames], &mut room_right[..frames]];
        dispatch!(self.path.level, _ => self.room.process(sends.unwrap_or(&nothing), output));
        let heard = if sends.is_some() {
            1.0
        } else {
            peak(&room_left).max(peak(&room_right))
        };
        (self.room_is_awake, self.room_peak) = (true, self.room_peak.max(heard));
        for (channel, room) in [(left, room_left), (right, room_right)] {
            channel
                .iter_mut()
                .zip(room)
                .for_each(|(sample, room)| *sample += room);
        }
    }
}
