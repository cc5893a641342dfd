//! The inner loop: a tile of frames for sixteen strings, a strip of them at a time.
//!
//! A strip's lines are read as rows and turned, so that each frame is one vector for the filters.
//! The filtered frames are turned back, and each row goes into its line and into the mix.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::burst::Bursts;
use super::design::DISPERSION_STAGES;
use super::design::coefficient::{BUZZ, COUPLING, DISPERSION, GAIN, POLE};
use super::group::{Group, Line};
use crate::dsp::DENORMAL_GUARD;
use crate::dsp::vector::{LANE_NUMBERS, LANES, Lanes, Strip, Tile, Vector, each_lane};

/// The input of strings that nothing excites.
static QUIET: Tile = [Lanes([DENORMAL_GUARD; LANES]); LANES];

/// Working space that all groups share.
#[derive(Debug, Default)]
pub struct Scratch {
    delayed: Tile,
    input: Tile,
    /// The tile's frames in the left and the right channel.
    pub mix: [Lanes; 2],
}

/// Some frames of one strip.
#[derive(Clone)]
struct Run {
    /// The time of the tile's first frame.
    clock: u32,
    frames: Range<usize>,
    first_lane: usize,
}

/// A [`Line`] in registers. It stays still unless `MOVING`.
#[derive(Clone, Copy)]
struct Running<V, const MOVING: bool> {
    now: V,
    step: V,
}

impl<V: Copy + std::ops::AddAssign, const MOVING: bool> Running<V, MOVING> {
    #[inline(always)]
    fn load<S: Simd>(simd: S, line: &Line, first_lane: usize) -> Self
    where
        V: Strip<S>,
    {
        Self {
            now: line.now.strip(simd, first_lane),
            step: line.step.strip(simd, first_lane),
        }
    }

    #[inline(always)]
    fn advance(&mut self) -> V {
        if MOVING {
            self.now += self.step;
        }
        self.now
    }

    #[inline(always)]
    fn store<S: Simd>(self, line: &mut Line, first_lane: usize)
    where
        V: Strip<S>,
    {
        if MOVING {
            line.now.set_strip(first_lane, self.now);
        }
    }
}

impl Group {
    /// Adds `frames` of the tile that starts at `clock` to the mix, whose other frames are spoilt.
    /// `drive`, if not empty, has a sample for each of those frames.
    #[inline(always)]
    pub fn render<S: Simd, V: Strip<S>>(
        &mut self,
        simd: S,
        clock: u32,
        frames: Range<usize>,
        drive: &[f32],
        bursts: &Bursts,
        scratch: &mut Scratch,
    ) {
        let has_input = self.gather_input(simd, frames.clone(), drive, bursts, &mut scratch.input);
        let input = if has_input { &scratch.input } else { &QUIET };
        let mut from = frames.start;
        while from < frames.end {
            let mut count = (frames.end - from) as u32;
            if self.moving {
                if self.stride_left == 0 {
                    self.plan_stride(simd, clock.wrapping_add(from as u32));
                }
                count = count.min(self.stride_left).min(self.shortest_line);
                self.stride_left -= count;
            }
            let end = (from + count.min(self.shortest_line) as usize).min(LANES);
            for strip in 0..LANES / V::LEN {
                let first_lane = strip * V::LEN;
                if u32::from(self.in_use) >> first_lane & ((1 << V::LEN) - 1) == 0 {
                    continue;
                }
                let (delayed, mix) = (&mut scratch.delayed, &mut scratch.mix);
                // The usual case is spelt out, so that its loops are unrolled.
                if (from, end) == (0, LANES) {
                    let run = Run {
                        clock,
                        frames: 0..LANES,
                        first_lane,
                    };
                    self.run::<S, V>(simd, &run, true, delayed, input, mix);
                } else {
                    let run = Run {
                        clock,
                        frames: from..end,
                        first_lane,
                    };
                    self.run::<S, V>(simd, &run, end == frames.end, delayed, input, mix);
                }
            }
            self.lines.repeat_first_tiles(clock);
            from = end;
        }
    }

    /// Fills `input` with the drive and the bursts, and returns whether there are any.
    #[inline(always)]
    fn gather_input<S: Simd>(
        &mut self,
        simd: S,
        frames: Range<usize>,
        drive: &[f32],
        bursts: &Bursts,
        input: &mut Tile,
    ) -> bool {
        if self.coupled != 0 && !drive.is_empty() {
            let mut coupling =
                Running::<Vector<S>, true>::load(simd, &self.coefficients[COUPLING], 0);
            for (input, &drive) in input[frames.clone()].iter_mut().zip(drive) {
                input.store(coupling.advance().mul_add(drive, DENORMAL_GUARD));
            }
            coupling.store(&mut self.coefficients[COUPLING], 0);
        } else if self.bursting != 0 {
            *input = QUIET;
        } else {
            return false;
        }
        for lane in each_lane(self.bursting) {
            if !self.playbacks[lane].add_to(bursts, input, lane, frames.clone()) {
                self.bursting &= !(1 << lane);
            }
        }
        true
    }

    #[inline(always)]
    fn run<S: Simd, V: Strip<S>>(
        &mut self,
        simd: S,
        run: &Run,
        is_last: bool,
        delayed: &mut Tile,
        input: &Tile,
        mix: &mut [Lanes; 2],
    ) {
        let squares = run.frames.start / V::LEN..run.frames.end.div_ceil(V::LEN);
        self.lines
            .read::<S, V>(simd, run.clock, run.first_lane, squares.clone(), delayed);
        match (self.moving, self.stiff != 0) {
            (false, false) => self.filter::<S, V, false, false>(simd, run, delayed, input),
            (false, true) => self.filter::<S, V, false, true>(simd, run, delayed, input),
            (true, false) => self.filter::<S, V, true, false>(simd, run, delayed, input),
            (true, true) => self.filter::<S, V, true, true>(simd, run, delayed, input),
        }
        if self.buzzing != 0 {
            self.buzz::<S, V>(simd, run);
        }
        for square in squares {
            let first_frame = square * V::LEN;
            let mut sums: [V; 2] = [
                mix[0].strip(simd, first_frame),
                mix[1].strip(simd, first_frame),
            ];
            if self.panning.is_moving {
                self.write::<S, V, true>(simd, run, first_frame, &mut sums);
            } else {
                self.write::<S, V, false>(simd, run, first_frame, &mut sums);
            }
            // A square that the next run goes on with is mixed then.
            if is_last || first_frame + V::LEN <= run.frames.end {
                mix[0].set_strip(first_frame, sums[0]);
                mix[1].set_strip(first_frame, sums[1]);
            }
        }
    }

    #[inline(always)]
    fn filter<S: Simd, V: Strip<S>, const MOVING: bool, const STIFF: bool>(
        &mut self,
        simd: S,
        run: &Run,
        delayed: &Tile,
        input: &Tile,
    ) {
        let (lines, state, lane) = (&mut self.coefficients, &mut self.state, run.first_lane);
        let load = Running::<V, MOVING>::load;
        let (mut first, mut second) = (
            load(simd, &self.tuning[0], lane),
            load(simd, &self.tuning[1], lane),
        );
        let (mut gain, mut pole) = (
            load(simd, &lines[GAIN], lane),
            load(simd, &lines[POLE], lane),
        );
        let mut dispersion = load(simd, &lines[DISPERSION], lane);
        let [mut x1, mut x2, mut y1, mut y2, mut lowpass, mut energy]: [V; 6] = [
            state.inputs[0].strip(simd, lane),
            state.inputs[1].strip(simd, lane),
            state.outputs[0].strip(simd, lane),
            state.outputs[1].strip(simd, lane),
            state.lowpass.strip(simd, lane),
            state.energy.strip(simd, lane),
        ];
        let mut stages = [lowpass; DISPERSION_STAGES];
        for (stage, memory) in stages.iter_mut().zip(&state.dispersion) {
            *stage = memory.strip(simd, lane);
        }

        for frame in run.frames.clone() {
            let x: V = delayed[frame].strip(simd, lane);
            let (a1, a2) = (first.advance(), second.advance());
            // The latest output enters last, so each frame waits for only one operation.
            let tuned = (-a1).mul_add(y1, (-a2).mul_add(y2, a2.mul_add(x, a1.mul_add(x1, x2))));
            // All that trades delay with the line sits at its end, so that the two change together.
            let (mut dispersed, mut before) = (tuned, y1);
            (x2, x1, y2, y1) = (x1, x, y1, tuned);
            if STIFF {
                let a = dispersion.advance();
                for stage in &mut stages {
                    dispersed = a.mul_add(dispersed - *stage, before);
                    before = std::mem::replace(stage, dispersed);
                }
            }
            lowpass = pole.advance().mul_add(lowpass, gain.advance() * dispersed);
            let wave = lowpass + input[frame].strip::<S, V>(simd, lane);
            energy = wave.mul_add(wave, energy);
            self.written[frame].set_strip(lane, wave);
        }

        first.store(&mut self.tuning[0], lane);
        second.store(&mut self.tuning[1], lane);
        gain.store(&mut lines[GAIN], lane);
        pole.store(&mut lines[POLE], lane);
        state.inputs[0].set_strip(lane, x1);
        state.inputs[1].set_strip(lane, x2);
        state.outputs[0].set_strip(lane, y1);
        state.outputs[1].set_strip(lane, y2);
        state.lowpass.set_strip(lane, lowpass);
        state.energy.set_strip(lane, energy);
        if STIFF {
            dispersion.store(&mut lines[DISPERSION], lane);
            for (stage, memory) in stages.iter().zip(&mut state.dispersion) {
                memory.set_strip(lane, *stage);
            }
        }
    }

    /// A flat bridge shortens the string as it swings down and lengthens it as it swings up. That
    /// is a delay of one frame which the wave itself bends. As a rotation of wave and memory it
    /// moves energy into the upper partials and adds none.
    #[inline(always)]
    fn buzz<S: Simd, V: Strip<S>>(&mut self, simd: S, run: &Run) {
        let lane = run.first_lane;
        let is_buzzing = self
            .frame
            .bridge_frames
            .strip::<S, V>(simd, lane)
            .simd_gt(0.0);
        let mut depth = Running::<V, true>::load(simd, &self.coefficients[BUZZ], lane);
        let mut memory: V = self.state.bridge.strip(simd, lane);
        for written in &mut self.written[run.frames.clone()] {
            let wave: V = written.strip(simd, lane);
            let sine = (wave * depth.advance()).min(0.5).max(-0.5);
            let square = sine * sine;
            // Just under the true cosine.
            let cosine = square.mul_add(-0.145, -0.5).mul_add(square, 1.0);
            written.set_strip(
                lane,
                is_buzzing.select(sine.mul_add(wave, cosine * memory), wave),
            );
            memory = (-sine).mul_add(memory, cosine * wave);
        }
        depth.store(&mut self.coefficients[BUZZ], lane);
        self.state.bridge.set_strip(lane, memory);
    }

    /// Puts a square of the filtered frames into the lines, and adds it to `sums`.
    #[inline(always)]
    fn write<S: Simd, V: Strip<S>, const PANNING: bool>(
        &mut self,
        simd: S,
        run: &Run,
        first_frame: usize,
        sums: &mut [V; 2],
    ) {
        let (first_lane, panning) = (run.first_lane, &self.panning);
        let frames_early =
            LANE_NUMBERS.strip::<S, V>(simd, first_frame) - panning.frames_left(run.clock) + 1.0;
        let mut rows = self.lines.rows_at(simd, run.clock);
        V::transpose(
            simd,
            #[inline(always)]
            |frame| &self.written[first_frame + frame][first_lane..][..V::LEN],
            #[inline(always)]
            |lane, row| {
                let lane = first_lane + lane;
                row.store_slice(&mut rows.of(lane)[first_frame..][..V::LEN]);
                for (side, sum) in sums.iter_mut().enumerate() {
                    let mut gain = V::splat(simd, panning.goals[side][lane]);
                    if PANNING {
                        gain = frames_early.mul_add(panning.steps[side][lane], gain);
                    }
                    *sum = row.mul_add(gain, *sum);
                }
            },
        );
    }
}
