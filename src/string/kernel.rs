//! The inner loop: a tile of frames for sixteen strings, a strip of them at a time.
//!
//! A strip's lines are read as rows and turned, so that each frame is one vector for the filters.
//! The filtered frames are turned back, and each row goes into its line and into the mix.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::burst::Bursts;
use super::design::coefficient::{BUZZ, COUPLING};
use super::filters::{Dispersion, Loss, Running, Tuning};
use super::group::Group;
use crate::dsp::vector::{LANE_NUMBERS, LANES, Lanes, Strip, Tile, Vector, each_lane};

/// The frames of a tile at which levels are measured. No pitch has its zeros at all of them.
const MEASURED_FRAMES: [usize; 4] = [0, 3, 7, 13];

/// The share of all frames that those are.
pub const MEASURED_SHARE: f32 = MEASURED_FRAMES.len() as f32 / LANES as f32;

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

impl Run {
    /// The squares of this side that it touches.
    #[inline(always)]
    fn squares(&self, side: usize) -> Range<usize> {
        self.frames.start / side..self.frames.end.div_ceil(side)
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
        let has_input =
            self.gather_input::<S, V>(simd, frames.clone(), drive, bursts, &mut scratch.input);
        let input = has_input.then_some(&scratch.input);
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

    /// Fills `input` with the bursts and the drive, and returns whether there are any.
    #[inline(always)]
    fn gather_input<S: Simd, V: Strip<S>>(
        &mut self,
        simd: S,
        frames: Range<usize>,
        drive: &[f32],
        bursts: &Bursts,
        input: &mut Tile,
    ) -> bool {
        let (is_bursting, is_driven) = (self.bursting != 0, self.coupled != 0 && !drive.is_empty());
        if is_bursting {
            let mut rows = Tile::default();
            for lane in each_lane(self.bursting) {
                if !self.playbacks[lane].play(simd, bursts, frames.clone(), &mut rows[lane]) {
                    self.bursting &= !(1 << lane);
                }
            }
            for first_lane in (0..LANES).step_by(V::LEN) {
                for first_frame in (0..LANES).step_by(V::LEN) {
                    V::transpose(
                        simd,
                        #[inline(always)]
                        |lane| &rows[first_lane + lane][first_frame..][..V::LEN],
                        #[inline(always)]
                        |frame, column| input[first_frame + frame].set_strip(first_lane, column),
                    );
                }
            }
        }
        if is_driven {
            let mut coupling =
                Running::<Vector<S>, true>::load(simd, &self.coefficients[COUPLING], 0);
            for (input, &drive) in input[frames].iter_mut().zip(drive) {
                let driven = coupling.advance() * drive;
                input.store(if is_bursting {
                    driven + input.load(simd)
                } else {
                    driven
                });
            }
            coupling.store(&mut self.coefficients[COUPLING], 0);
        }
        is_bursting || is_driven
    }

    #[inline(always)]
    fn run<S: Simd, V: Strip<S>>(
        &mut self,
        simd: S,
        run: &Run,
        is_last: bool,
        delayed: &mut Tile,
        input: Option<&Tile>,
        mix: &mut [Lanes; 2],
    ) {
        self.lines.read::<S, V>(
            simd,
            run.clock,
            run.first_lane,
            run.squares(V::LEN),
            delayed,
        );
        match (self.moving, self.stiff != 0) {
            (false, false) => self.filter::<S, V, false, false>(simd, run, delayed),
            (false, true) => self.filter::<S, V, false, true>(simd, run, delayed),
            (true, false) => self.filter::<S, V, true, false>(simd, run, delayed),
            (true, true) => self.filter::<S, V, true, true>(simd, run, delayed),
        }
        if let Some(input) = input {
            for frame in run.frames.clone() {
                let [wave, input]: [V; 2] = [
                    self.written[frame].strip(simd, run.first_lane),
                    input[frame].strip(simd, run.first_lane),
                ];
                self.written[frame].set_strip(run.first_lane, wave + input);
            }
        }
        self.sample_energy::<S, V>(simd, run);
        if self.buzzing != 0 {
            self.buzz::<S, V>(simd, run);
        }
        if self.panning.is_moving {
            self.write::<S, V, true>(simd, run, is_last, mix);
        } else {
            self.write::<S, V, false>(simd, run, is_last, mix);
        }
    }

    #[inline(always)]
    fn filter<S: Simd, V: Strip<S>, const MOVING: bool, const STIFF: bool>(
        &mut self,
        simd: S,
        run: &Run,
        delayed: &Tile,
    ) {
        let lane = run.first_lane;
        let mut tuning = Tuning::<V, MOVING>::load(simd, self, lane);
        if STIFF {
            // In two passes, each of which fits in the registers.
            let mut dispersion = Dispersion::<V, MOVING>::load(simd, self, lane);
            for frame in run.frames.clone() {
                self.written[frame].set_strip(lane, tuning.next(delayed[frame].strip(simd, lane)));
            }
            tuning.store(self, lane);
            let mut loss = Loss::<V, MOVING>::load(simd, self, lane);
            for written in &mut self.written[run.frames.clone()] {
                written.set_strip(lane, loss.next(dispersion.next(written.strip(simd, lane))));
            }
            dispersion.store(self, lane);
            loss.store(self, lane);
        } else {
            let mut loss = Loss::<V, MOVING>::load(simd, self, lane);
            for frame in run.frames.clone() {
                let wave = loss.next(tuning.next(delayed[frame].strip(simd, lane)));
                self.written[frame].set_strip(lane, wave);
            }
            tuning.store(self, lane);
            loss.store(self, lane);
        }
    }

    #[inline(always)]
    fn sample_energy<S: Simd, V: Strip<S>>(&mut self, simd: S, run: &Run) {
        let mut energy: V = self.state.energy.strip(simd, run.first_lane);
        for frame in MEASURED_FRAMES {
            if run.frames.contains(&frame) {
                let wave: V = self.written[frame].strip(simd, run.first_lane);
                energy = wave.mul_add(wave, energy);
            }
        }
        self.state.energy.set_strip(run.first_lane, energy);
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

    /// Puts the filtered frames into the lines, and adds them to the mix.
    #[inline(always)]
    fn write<S: Simd, V: Strip<S>, const PANNING: bool>(
        &mut self,
        simd: S,
        run: &Run,
        is_last: bool,
        mix: &mut [Lanes; 2],
    ) {
        let (first_lane, panning) = (run.first_lane, &self.panning);
        let mut rows = self.lines.rows_at(simd, run.clock);
        for first_frame in run.squares(V::LEN).map(|square| square * V::LEN) {
            let frames_early = LANE_NUMBERS.strip::<S, V>(simd, first_frame)
                - panning.frames_left(run.clock)
                + 1.0;
            // Odd and even lanes are summed apart, which halves the wait.
            let mut sums = [[V::splat(simd, 0.0); 2]; 2];
            V::transpose(
                simd,
                #[inline(always)]
                |frame| &self.written[first_frame + frame][first_lane..][..V::LEN],
                #[inline(always)]
                |lane, row| {
                    let lane = first_lane + lane;
                    row.store_slice(&mut rows.of(lane)[first_frame..][..V::LEN]);
                    for (side, sum) in sums[lane % 2].iter_mut().enumerate() {
                        let mut gain = V::splat(simd, panning.goals[side][lane]);
                        if PANNING {
                            gain = frames_early.mul_add(panning.steps[side][lane], gain);
                        }
                        *sum = row.mul_add(gain, *sum);
                    }
                },
            );
            // A square that the next run goes on with is mixed then.
            if is_last || first_frame + V::LEN <= run.frames.end {
                for (side, mix) in mix.iter_mut().enumerate() {
                    let before: V = mix.strip(simd, first_frame);
                    mix.set_strip(first_frame, before + (sums[0][side] + sums[1][side]));
                }
            }
        }
    }
}
