//! Every string of an engine.

use fearless_simd::{Simd, dispatch, f32x8};
use realfft::num_complex::Complex32;

use super::burst::{Burst, Bursts, Playback};
use super::group::{Frames, Group};
use super::kernel::{Inputs, MEASURED_SHARE};
use super::motion::Period;
use super::panning::Mix;
use super::{LOWEST_HZ, Tone};
use crate::dsp::vector::quad::Blocks;
use crate::dsp::vector::{LANES, Lanes, Vector, VectorPath, each_lane};
use crate::dsp::{CONTROL_FRAMES, approach, resident};

/// 1024 strings: four for each of 256 notes.
const GROUPS: usize = 64;
/// The time constant of each of the pitch's smoothers, and of the tone's.
const PITCH_SECONDS: f32 = 0.0035;
const TONE_SECONDS: f32 = 0.003;
/// The most that a level falls from one measurement to the next. An interval may be shorter than a period.
const LEVEL_FALL: f32 = 0.2;

/// A set of strings that are mixed together and share a drive.
#[derive(Debug, Default)]
pub struct Bus {
    /// A bit for each of their groups.
    groups: u64,
}

impl Bus {
    /// Whether it has no strings.
    pub fn is_empty(&self) -> bool {
        self.groups == 0
    }
}

fn each_group(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let group = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        group
    })
}

/// One string of a [`Bank`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct StringId(u16);

impl StringId {
    fn group(self) -> usize {
        usize::from(self.0) / LANES % GROUPS
    }

    fn lane(self) -> usize {
        usize::from(self.0) % LANES
    }
}

/// What is fixed about a string from its pluck on.
#[derive(Debug, Clone, Copy, Default)]
pub struct Build {
    /// The loop is half as long and negates the wave, so only odd partials ring.
    pub flips_sign: bool,
    /// It rests on a flat bridge, which [`Tone::buzz`] controls.
    pub buzzes: bool,
}

/// The strings. Only [`Bank::new`] allocates.
///
/// After claiming or changing strings, call [`Bank::begin_period`] before the next [`Bank::render`].
pub struct Bank {
    path: VectorPath,
    frame_seconds: f32,
    /// log2 of A440 and of the lowest pitch, in cycles per frame.
    a440_octaves: f32,
    lowest_octaves: f32,
    groups: Box<[Group]>,
    groups_in_use: u64,
    period: Period,
    period_end: u32,
    bursts: Bursts,
    scratch: Box<Scratch>,
}

/// Working space that all groups share.
struct Scratch {
    drive: [f32; CONTROL_FRAMES],
    bursts: Frames,
    waves: Frames,
    mix: Mix,
}

impl Bank {
    /// A bank with no string in use.
    pub fn new(sample_rate_hz: f32, path: VectorPath) -> Self {
        Self {
            path,
            frame_seconds: sample_rate_hz.recip(),
            a440_octaves: (440.0 / f64::from(sample_rate_hz)).log2() as f32,
            lowest_octaves: (LOWEST_HZ / sample_rate_hz).log2(),
            groups: (0..GROUPS).map(|_| Group::new(sample_rate_hz)).collect(),
            groups_in_use: 0,
            period: Period {
                frames: 0,
                frame_seconds: sample_rate_hz.recip(),
                pitch_approach: 1.0,
                tone_approach: 1.0,
                cut_share: 0.0,
            },
            period_end: 0,
            bursts: Bursts::new(),
            scratch: resident::boxed(Scratch {
                drive: [0.0; CONTROL_FRAMES],
                bursts: [Lanes::ZERO; CONTROL_FRAMES],
                waves: [Lanes::ZERO; CONTROL_FRAMES],
                mix: Mix::default(),
            }),
        }
    }

    /// Takes up the memory of so many strings now, so that their first notes take no page faults.
    pub fn prefault(&mut self, strings: usize) {
        let groups = self.groups.iter_mut().take(strings.div_ceil(LANES));
        groups.for_each(|group| group.lines.occupy());
        // Few tables are of the largest size.
        self.bursts.prefault(strings / 3);
    }

    /// The instructions that it runs on.
    pub fn path(&self) -> VectorPath {
        self.path
    }

    /// The sample rate.
    pub fn sample_rate_hz(&self) -> f32 {
        self.frame_seconds.recip()
    }

    /// A still string on `bus`, unless all are in use.
    pub fn claim(&mut self, bus: &mut Bus, build: Build) -> Option<StringId> {
        let index = each_group(bus.groups)
            .find(|&index| self.groups[index].in_use != u16::MAX)
            .or_else(|| each_group(!self.groups_in_use).next())?;
        bus.groups |= 1 << index;
        self.groups_in_use |= 1 << index;
        let group = &mut self.groups[index];
        let lane = group.in_use.trailing_ones() as usize;
        group.claim(lane, build);
        Some(StringId((index * LANES + lane) as u16))
    }

    /// Stops a string of `bus` dead, and gives it back.
    pub fn release(&mut self, bus: &mut Bus, string: StringId) {
        let group = &mut self.groups[string.group()];
        group.release(string.lane());
        if group.in_use == 0 {
            bus.groups &= !(1 << string.group());
            self.groups_in_use &= !(1 << string.group());
        }
    }

    /// Asks for a pitch, in octaves from A440.
    #[inline]
    pub fn set_pitch(&mut self, string: StringId, octaves: f32) {
        let (group, lane) = (&mut self.groups[string.group()], string.lane());
        // Unlike `clamp`, this takes what is not a number to the low end.
        let (octaves, lowest) = (octaves + self.a440_octaves, self.lowest_octaves);
        let octaves = if octaves > lowest { octaves } else { lowest };
        let highest = group.highest_octaves[lane];
        let octaves = if octaves < highest { octaves } else { highest };
        group.pitch_unsettled |= group.octaves[0][lane] != octaves;
        group.octaves[0][lane] = octaves;
    }

    /// Asks for a tone.
    pub fn set_tone(&mut self, string: StringId, tone: &Tone) {
        self.groups[string.group()].set_tone(string.lane(), tone, self.frame_seconds);
    }

    /// One period of the wave whose harmonics, from the first up, have these peak amplitudes and
    /// phases. Those past [`MAX_HARMONICS`](super::MAX_HARMONICS) are left out.
    pub fn burst(&mut self, harmonics: &[Complex32]) -> Burst {
        dispatch!(self.path.level, _ => self.bursts.shape(harmonics))
    }

    /// The same, played from phase zero, so that two bursts keep their phases against each other.
    pub fn burst_from_start(&mut self, harmonics: &[Complex32]) -> Burst {
        dispatch!(self.path.level, _ => self.bursts.shape_from_start(harmonics))
    }

    /// Adds a burst to whatever a string holds, at the pitch last asked for.
    pub fn excite(&mut self, string: StringId, burst: Burst, gain: f32, wait_seconds: f32) {
        let (group, lane) = (&mut self.groups[string.group()], string.lane());
        let period_frames = (-group.octaves[0][lane]).exp2();
        let wait_frames = (wait_seconds / self.frame_seconds) as u32;
        group.playbacks[lane] = Playback::new(
            burst,
            gain,
            period_frames,
            group.topology.turns[lane],
            wait_frames,
        );
        group.bursting |= 1 << lane;
        group.levels[lane] = group.levels[lane].max(gain.abs());
    }

    /// Starts a control period of at most `frames`, which must end on a tile's edge.
    pub fn begin_period(&mut self, clock: u32, frames: u32) {
        let cut_frames = self.period_end.wrapping_sub(clock) as i32;
        self.period.cut_share =
            (cut_frames as f32 / self.period.frames.max(1) as f32).clamp(0.0, 1.0);
        self.period_end = clock.wrapping_add(frames);
        if self.period.frames != frames {
            let seconds = frames as f32 * self.frame_seconds;
            let (pitch_approach, tone_approach) = (
                approach(seconds, PITCH_SECONDS),
                approach(seconds, TONE_SECONDS),
            );
            self.period = Period {
                frames,
                pitch_approach,
                tone_approach,
                ..self.period
            };
        }
        let mut bursting = 0;
        for index in each_group(self.groups_in_use) {
            let group = &mut self.groups[index];
            bursting |= group.bursting;
            if group.needs_planning() {
                dispatch!(self.path.level, simd => group.plan_period(simd, clock, self.period));
            }
        }
        if bursting == 0 {
            self.bursts.rewind();
        }
    }

    /// Adds the frames of `bus` from `clock` on to both channels, within one control period.
    /// `drive` is empty, or has a sample for each frame.
    pub fn render(&mut self, bus: &Bus, clock: u32, drive: &[f32], output: [&mut [f32]; 2]) {
        if !bus.is_empty() {
            let is_narrow = each_group(bus.groups).all(|index| self.groups[index].in_use <= 0xff);
            let level = if is_narrow {
                self.path.narrow_level()
            } else {
                self.path.level
            };
            dispatch!(level, simd => if VectorPath::has_wide_strips(simd) {
                self.render_groups::<_, Vector<_>>(simd, bus, clock, drive, output);
            } else {
                self.render_groups::<_, f32x8<_>>(simd, bus, clock, drive, output);
            });
        }
    }

    #[inline(always)]
    fn render_groups<S: Simd, V: Blocks<S>>(
        &mut self,
        simd: S,
        bus: &Bus,
        clock: u32,
        drive: &[f32],
        [left, right]: [&mut [f32]; 2],
    ) {
        let (mut done, length) = (0, left.len().min(right.len()));
        while done < length {
            let now = clock.wrapping_add(done as u32);
            let first = now as usize % LANES;
            let frames = first..(first + length - done).min(CONTROL_FRAMES);
            let piece = done..done + frames.len();
            let scratch = &mut *self.scratch;
            let drive = drive.get(piece.clone()).map(|drive| {
                scratch.drive[frames.clone()].copy_from_slice(drive);
                &scratch.drive
            });
            for index in each_group(bus.groups) {
                let group = &mut self.groups[index];
                let is_bursting = group.bursting != 0;
                if is_bursting {
                    group.play_bursts::<S, V>(
                        simd,
                        frames.clone(),
                        &self.bursts,
                        &mut scratch.bursts,
                    );
                }
                let bursts = is_bursting.then_some(&scratch.bursts);
                let (inputs, work) = (
                    Inputs { bursts, drive },
                    (&mut scratch.waves, &mut scratch.mix),
                );
                group.render::<S, V>(simd, now - first as u32, frames.clone(), inputs, work);
            }
            done = piece.end;
            let output = [&mut left[piece.clone()], &mut right[piece]];
            scratch.mix.drain::<S, V>(simd, first, output);
        }
    }

    /// Measures every string's level over the `frames` since the last measurement.
    pub fn measure_levels(&mut self, frames: u32) {
        for index in each_group(self.groups_in_use) {
            let group = &mut self.groups[index];
            if group.stiff != 0 {
                group.reset_unused_stages();
            }
            let energies = std::mem::take(&mut group.state.energy);
            for lane in each_lane(group.in_use) {
                let rms = (energies[lane] / (MEASURED_SHARE * frames as f32)).sqrt();
                let held = group.levels[lane]
                    * if group.bursting & 1 << lane != 0 {
                        1.0
                    } else {
                        LEVEL_FALL
                    };
                // A loop that has lost its numbers reads as dead, so that its owner releases it.
                group.levels[lane] = if rms.is_finite() { rms.max(held) } else { 0.0 };
            }
        }
    }

    /// A string's RMS at the last measurement, before its gains.
    pub fn level(&self, string: StringId) -> f32 {
        self.groups[string.group()].levels[string.lane()]
    }

    /// A string's displacement from end to end at `clock`, for drawing.
    pub fn shape(&self, string: StringId, clock: u32, points: &mut [f32]) {
        let (group, lane) = (&self.groups[string.group()], string.lane());
        let length = group.lines.delay(lane) as usize;
        let halves = 2 * points.len().saturating_sub(1).max(1);
        let slope = |step: usize| {
            group
                .lines
                .ago(lane, clock, 1 + (step * (length - 1) / halves) as u32)
        };
        // The line holds the force on the bridge, which is the string's slope: one half is the wave
        // on its way out and the other the wave on its way back.
        let mut height = 0.0;
        for (step, point) in points.iter_mut().enumerate() {
            *point = height;
            height += (slope(step) + slope(halves - step)) * std::f32::consts::PI / halves as f32;
        }
        let tilt = points.last().map_or(0.0, |end| 2.0 * end / halves as f32);
        points
            .iter_mut()
            .enumerate()
            .for_each(|(step, point)| *point -= tilt * step as f32);
    }
}
