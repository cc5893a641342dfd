//! How a level falls: its decay time, its two stages and its beating.

use std::f32::consts::TAU;

use super::statistics::Line;

/// The longest decay that is reported.
const LONGEST_SECONDS: f32 = 300.0;
/// The fall over which a decay is measured.
const SPAN_DB: f32 = 50.0;
/// How near to the noise a level is still believed.
const NOISE_MARGIN_DB: f32 = 10.0;
/// The least swing to each side that counts as beating.
const LEAST_BEAT_DB: f32 = 0.75;
const FASTEST_BEAT_HZ: f32 = 10.0;

/// A level against time, from its peak until it has faded.
pub(super) struct Fall {
    /// Time in seconds and level in decibels.
    points: Vec<[f32; 2]>,
}

impl Fall {
    /// The fall within a track of times and levels, if enough of it is above the noise.
    pub fn within(track: &[[f32; 2]], noise_db: f32) -> Option<Self> {
        let early = track.iter().take(track.len().div_ceil(3)).enumerate();
        let (start, &[_, peak_db]) = early.max_by(|a, b| a.1[1].total_cmp(&b.1[1]))?;
        let least_db = (peak_db - SPAN_DB).max(noise_db + NOISE_MARGIN_DB);
        // A beat may dip under the limit and come back, but not after a long time.
        let mut end = start;
        for (index, point) in track.iter().enumerate().skip(start) {
            if point[1] > least_db && index <= end + (end - start) / 2 + 3 {
                end = index;
            }
        }
        (end >= start + 2).then(|| Self {
            points: track[start..=end].to_vec(),
        })
    }

    /// The time to fall 60 dB, by the straight line through the whole fall.
    pub fn decay_seconds(&self) -> f32 {
        decay_seconds(&self.points)
    }

    /// The decay times of the first quarter and of the second half.
    pub fn stage_seconds(&self) -> [f32; 2] {
        let count = self.points.len();
        let stages = [
            &self.points[..(count / 4).max(3)],
            &self.points[(count / 2).min(count - 3)..],
        ];
        stages.map(decay_seconds)
    }

    /// The level that the early part of the fall points back to at the onset.
    pub fn start_db(&self) -> f32 {
        let [time, level_db] = self.points[0];
        level_db + (60.0 * time / self.stage_seconds()[0]).min(20.0)
    }

    /// The rate at which the level swings about its line, if it does so at least 1.5 times.
    pub fn beat_hz(&self) -> Option<f32> {
        let line = line(&self.points);
        let span_seconds = self.points[self.points.len() - 1][0] - self.points[0][0];
        let swing_db = |hertz: f32| {
            let [mut real, mut imaginary] = [0.0; 2];
            for &[time, level_db] in &self.points {
                let (sine, cosine) = (TAU * hertz * time).sin_cos();
                real += (level_db - line.at(time)) * cosine;
                imaginary += (level_db - line.at(time)) * sine;
            }
            2.0 * real.hypot(imaginary) / self.points.len() as f32
        };
        let (swing_db, hertz) = (4..self.points.len() * 2)
            .map(|step| step as f32 / (8.0 * span_seconds))
            .take_while(|&hertz| hertz < FASTEST_BEAT_HZ)
            .map(|hertz| (swing_db(hertz), hertz))
            .max_by(|a, b| a.0.total_cmp(&b.0))?;
        (swing_db > LEAST_BEAT_DB && hertz * span_seconds >= 1.5).then_some(hertz)
    }
}

fn line(points: &[[f32; 2]]) -> Line {
    Line::through(points.iter().map(|&[time, level_db]| [time, level_db, 1.0]))
}

fn decay_seconds(points: &[[f32; 2]]) -> f32 {
    60.0 / (-line(points).slope).max(60.0 / LONGEST_SECONDS)
}
