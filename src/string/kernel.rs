//! The inner loop: a tile of frames for sixteen strings.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::burst::Bursts;
use super::design::DISPERSION_STAGES;
use super::design::coefficient::{BUZZ, COUPLING, DISPERSION, GAIN, LEFT, POLE, RIGHT};
use super::group::{Group, Line};
use crate::dsp::DENORMAL_GUARD;
use crate::dsp::vector::{LANES, Lanes, Tile, Vector, each_lane};

/// The input of strings that nothing excites.
static QUIET: Tile = [Lanes([DENORMAL_GUARD; LANES]); LANES];

/// Working space that all groups share.
#[derive(Debug, Default)]
pub struct Scratch {
    delayed: Tile,
    input: Tile,
    /// The left and right output, summed over groups but not yet over lanes.
    pub mix: [Tile; 2],
}

/// A [`Line`] in registers. It stays still unless `MOVING`.
#[derive(Clone, Copy)]
struct Running<S: Simd, const MOVING: bool> {
    now: Vector<S>,
    step: Vector<S>,
}

impl<S: Simd, const MOVING: bool> Running<S, MOVING> {
    #[inline(always)]
    fn load(simd: S, line: &Line) -> Self {
        Self {
            now: line.now.load(simd),
            step: line.step.load(simd),
        }
    }

    #[inline(always)]
    fn advance(&mut self) -> Vector<S> {
        if MOVING {
            self.now += self.step;
        }
        self.now
    }

    #[inline(always)]
    fn store(self, line: &mut Line) {
        if MOVING {
            line.now.store(self.now);
        }
    }
}

impl Group {
    /// Adds `frames` of the tile that starts at `clock` to the mix. `drive`, if not empty, has a
    /// sample for each of those frames.
    #[inline(always)]
    pub fn render<S: Simd>(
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
                let delay = self
                    .delay
                    .step
                    .load(simd)
                    .mul_add(count as f32, self.delay.now.load(simd));
                self.delay.now.store(delay);
            }
            let run = from..(from + count.min(self.shortest_line) as usize).min(LANES);
            from = run.end;

            self.lines.read(simd, clock, &mut scratch.delayed);
            let (delayed, mix) = (&scratch.delayed, &mut scratch.mix);
            match (self.moving, self.stiff != 0) {
                (false, false) => {
                    self.filter::<S, false, false>(simd, run.clone(), delayed, input, mix)
                }
                (false, true) => {
                    self.filter::<S, false, true>(simd, run.clone(), delayed, input, mix)
                }
                (true, false) => {
                    self.filter::<S, true, false>(simd, run.clone(), delayed, input, mix)
                }
                (true, true) => {
                    self.filter::<S, true, true>(simd, run.clone(), delayed, input, mix)
                }
            }
            if self.buzzing != 0 {
                self.buzz(simd, run);
            }
            self.lines.write(simd, clock, &self.written);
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
            let mut coupling = Running::<S, true>::load(simd, &self.coefficients[COUPLING]);
            for (input, &drive) in input[frames.clone()].iter_mut().zip(drive) {
                input.store(coupling.advance().mul_add(drive, DENORMAL_GUARD));
            }
            coupling.store(&mut self.coefficients[COUPLING]);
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
    fn filter<S: Simd, const MOVING: bool, const STIFF: bool>(
        &mut self,
        simd: S,
        frames: Range<usize>,
        delayed: &Tile,
        input: &Tile,
        [mix_left, mix_right]: &mut [Tile; 2],
    ) {
        let (lines, state) = (&mut self.coefficients, &mut self.state);
        let load = Running::<S, MOVING>::load;
        let (mut first, mut second) = (load(simd, &self.tuning[0]), load(simd, &self.tuning[1]));
        let (mut gain, mut pole) = (load(simd, &lines[GAIN]), load(simd, &lines[POLE]));
        let (mut left, mut right) = (load(simd, &lines[LEFT]), load(simd, &lines[RIGHT]));
        let mut dispersion = load(simd, &lines[DISPERSION]);
        let (mut x1, mut x2) = (state.inputs[0].load(simd), state.inputs[1].load(simd));
        let (mut y1, mut y2) = (state.outputs[0].load(simd), state.outputs[1].load(simd));
        let (mut lowpass, mut energy) = (state.lowpass.load(simd), state.energy.load(simd));
        let mut stages = [lowpass; DISPERSION_STAGES];
        for (stage, memory) in stages.iter_mut().zip(&state.dispersion) {
            *stage = memory.load(simd);
        }

        for frame in frames {
            let x = delayed[frame].load(simd);
            let (a1, a2) = (first.advance(), second.advance());
            // The latest output enters last, so each frame waits for only one operation.
            let tuned = (-a1).mul_add(y1, (-a2).mul_add(y2, a2.mul_add(x, a1.mul_add(x1, x2))));
            (x2, x1, y2, y1) = (x1, x, y1, tuned);
            // All that trades delay with the line sits at its end, so that the two change together.
            let mut dispersed = tuned;
            if STIFF {
                let a = dispersion.advance();
                for stage in &mut stages {
                    let output = a.mul_add(dispersed, *stage);
                    *stage = (-a).mul_add(output, dispersed);
                    dispersed = output;
                }
            }
            lowpass = pole.advance().mul_add(lowpass, gain.advance() * dispersed);

            let wave = lowpass + input[frame].load(simd);
            energy = wave.mul_add(wave, energy);
            let sums = (mix_left[frame].load(simd), mix_right[frame].load(simd));
            mix_left[frame].store(wave.mul_add(left.advance(), sums.0));
            mix_right[frame].store(wave.mul_add(right.advance(), sums.1));
            self.written[frame].store(wave);
        }

        first.store(&mut self.tuning[0]);
        second.store(&mut self.tuning[1]);
        gain.store(&mut lines[GAIN]);
        pole.store(&mut lines[POLE]);
        left.store(&mut lines[LEFT]);
        right.store(&mut lines[RIGHT]);
        state.inputs[0].store(x1);
        state.inputs[1].store(x2);
        state.outputs[0].store(y1);
        state.outputs[1].store(y2);
        state.lowpass.store(lowpass);
        state.energy.store(energy);
        if STIFF {
            dispersion.store(&mut lines[DISPERSION]);
            for (stage, memory) in stages.iter().zip(&mut state.dispersion) {
                memory.store(*stage);
            }
        }
    }

    /// A flat bridge shortens the string as it swings down and lengthens it as it swings up. That
    /// is a delay of one frame which the wave itself bends. As a rotation of wave and memory it
    /// moves energy into the upper partials and adds none.
    #[inline(always)]
    fn buzz<S: Simd>(&mut self, simd: S, frames: Range<usize>) {
        let is_buzzing = self.frame.bridge_frames.load(simd).simd_gt(0.0);
        let mut depth = Running::<S, true>::load(simd, &self.coefficients[BUZZ]);
        let mut memory = self.state.bridge.load(simd);
        for written in &mut self.written[frames] {
            let wave = written.load(simd);
            let sine = (wave * depth.advance()).min(0.5).max(-0.5);
            let square = sine * sine;
            // Just under the true cosine.
            let cosine = square.mul_add(-0.145, -0.5).mul_add(square, 1.0);
            written.store(is_buzzing.select(sine.mul_add(wave, cosine * memory), wave));
            memory = (-sine).mul_add(memory, cosine * wave);
        }
        depth.store(&mut self.coefficients[BUZZ]);
        self.state.bridge.store(memory);
    }
}
