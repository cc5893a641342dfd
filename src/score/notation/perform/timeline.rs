//! The bars in the order of playing, and the seconds at which each place in them comes.

use crate::music::Meter;
use crate::score::notation::model::{Bar, Budget, Tempo};
use crate::score::notation::repeats;
use crate::score::{Cue, CueKind, DEFAULT_BEATS_PER_MINUTE, ScoreError, check_seconds};

/// A quarter note divides by 128 and by every tuplet up to 16.
const TICKS_PER_QUARTER: f64 = 5_765_760.0;
const TEMPOS: std::ops::RangeInclusive<f64> = 0.25..=2000.0;
/// A gradual change of tempo is made in steps of a sixteenth note.
const RAMP_STEP_QUARTERS: f64 = 0.25;

/// Rounds a place, so that two sums that should be equal are.
pub fn snap(quarters: f64) -> f64 {
    (quarters * TICKS_PER_QUARTER).round() / TICKS_PER_QUARTER
}

pub struct Timeline {
    /// Each bar that is played, with its start.
    pub bars: Vec<(usize, f64)>,
    quarters: f64,
    tempos: Vec<Stretch>,
    meters: Vec<(f64, Meter)>,
}

/// A stretch at one tempo.
struct Stretch {
    quarters: f64,
    seconds: f64,
    beats_per_minute: f64,
}

impl Timeline {
    pub fn new(bars: &[Bar], budget: &mut Budget) -> Result<Self, ScoreError> {
        let marks: Vec<_> = bars.iter().map(|bar| bar.marks).collect();
        let tempos = written_tempos(bars, budget)?;
        let mut timeline = Self {
            bars: Vec::new(),
            quarters: 0.0,
            tempos: Vec::new(),
            meters: Vec::new(),
        };
        let mut is_on_bar_line = false;
        for index in repeats::unroll(&marks)? {
            let (bar, start) = (&bars[index], timeline.quarters);
            budget.spend(tempos[index].len())?;
            for tempo in &tempos[index] {
                timeline.set_tempo(snap(start + tempo.start), tempo.beats_per_minute);
            }
            let meter = played_meter(bar);
            if !is_on_bar_line || timeline.meters.last().is_none_or(|last| last.1 != meter) {
                timeline.meters.push((start, meter));
            }
            is_on_bar_line = snap(meter.bar_quarters()) == snap(bar.quarters);
            timeline.bars.push((index, start));
            timeline.quarters = snap(start + bar.quarters);
        }
        check_seconds(timeline.seconds(timeline.quarters))?;
        Ok(timeline)
    }

    fn set_tempo(&mut self, quarters: f64, beats_per_minute: f64) {
        let seconds = self.seconds(quarters);
        self.tempos.pop_if(|last| last.quarters >= quarters);
        if (self.tempos.last()).is_none_or(|last| last.beats_per_minute != beats_per_minute) {
            self.tempos.push(Stretch {
                quarters,
                seconds,
                beats_per_minute,
            });
        }
    }

    /// The length of the whole.
    pub fn quarters(&self) -> f64 {
        self.quarters
    }

    pub fn seconds(&self, quarters: f64) -> f64 {
        let after = self.tempos.partition_point(|at| at.quarters <= quarters);
        self.tempos[..after].last().map_or(0.0, |at| {
            at.seconds + (quarters - at.quarters) * 60.0 / at.beats_per_minute
        })
    }

    /// The tempos and time signatures.
    pub fn cues(&self) -> Vec<Cue> {
        let tempo = |at: &Stretch| Cue::new(at.seconds, CueKind::Tempo(at.beats_per_minute));
        let meter = |&(at, meter): &(f64, Meter)| Cue::new(self.seconds(at), CueKind::Meter(meter));
        let meters = self.meters.iter().map(meter);
        self.tempos.iter().map(tempo).chain(meters).collect()
    }
}

/// A time signature as long as the bar really is, if there is one.
fn played_meter(bar: &Bar) -> Meter {
    let note_values = [1, 2, 4, 8, 16, 32, 64].into_iter();
    let fitting = note_values.filter(|&value| value >= bar.meter.note_value());
    let meter =
        |value: u8| Meter::new((bar.quarters * f64::from(value) / 4.0).round() as u8, value);
    let mut meters = [bar.meter].into_iter().chain(fitting.map(meter));
    (meters.find(|meter| snap(meter.bar_quarters()) == snap(bar.quarters))).unwrap_or(bar.meter)
}

/// The tempos of each bar, beginning with that at its start. A bar keeps its tempo however it is
/// reached.
fn written_tempos(bars: &[Bar], budget: &mut Budget) -> Result<Vec<Vec<Tempo>>, ScoreError> {
    let mut marks = vec![Tempo::at(0.0, DEFAULT_BEATS_PER_MINUTE)];
    let mut starts = vec![0.0];
    for bar in bars {
        let start = starts[starts.len() - 1];
        let is_sound = |tempo: &&Tempo| TEMPOS.contains(&tempo.beats_per_minute);
        marks.extend(bar.tempos.iter().filter(is_sound).map(|tempo| Tempo {
            start: snap(start + tempo.start.min(bar.quarters).max(0.0)),
            ..*tempo
        }));
        starts.push(snap(start + bar.quarters));
    }
    marks.sort_by(|a, b| a.start.total_cmp(&b.start));
    let mut steps = Vec::new();
    for (index, mark) in marks.iter().enumerate() {
        steps.push(*mark);
        if let Some(next) = marks.get(index + 1).filter(|_| mark.is_gradual) {
            let count = ((next.start - mark.start) / RAMP_STEP_QUARTERS) as usize;
            budget.spend(count)?;
            steps.extend((1..count).map(|step| {
                let rise = next.beats_per_minute - mark.beats_per_minute;
                let tempo = mark.beats_per_minute + rise * step as f64 / count as f64;
                Tempo::at(mark.start + step as f64 * RAMP_STEP_QUARTERS, tempo)
            }));
        }
    }
    let of_bar = |bounds: &[f64]| {
        let first = steps.partition_point(|step| step.start <= bounds[0]).max(1) - 1;
        let later = (steps[first + 1..].iter()).take_while(|step| step.start < bounds[1]);
        let in_bar =
            |step: &Tempo| Tempo::at((step.start - bounds[0]).max(0.0), step.beats_per_minute);
        [&steps[first]]
            .into_iter()
            .chain(later)
            .map(in_bar)
            .collect()
    };
    Ok(starts.windows(2).map(of_bar).collect())
}
