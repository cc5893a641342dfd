//! Finds the series of partials that explains a spectrum, or says why none does.

use super::peaks::{Peak, Peaks};
use super::spectrum::Transform;
use super::statistics::{Line, greatest, median};
use super::{NoteError, Series};

const PITCHES_HZ: std::ops::RangeInclusive<f32> = 24.0..=4_500.0;
/// The stiffnesses from which the search for a series starts.
const TRIAL_STIFFNESS: [f32; 4] = [0.0, 4e-4, 3e-3, 1.2e-2];
const MOST_STIFFNESS: f32 = 0.05;
/// The partials on which a pitch is judged.
const JUDGED_PARTIALS: usize = 40;
/// The partials that stiffness is measured on.
const STIFFNESS_PARTIALS: usize = 16;
const LAWFUL_STRETCH: f32 = 1.02;
const RECENT_PARTIALS: usize = 5;
/// The strongest peaks, each of which may be one of the first `LOWEST_PARTIALS`.
const ANCHORS: usize = 5;
const LOWEST_PARTIALS: usize = 8;
/// A peak this far (46 dB) under the strongest has no say in the pitch.
const FAINT: f32 = 0.005;
/// The least share of the power in peaks, and of the peaks in the series, for a pitched sound.
const LEAST_TONAL_SHARE: f32 = 0.3;
const LEAST_EXPLAINED: f32 = 0.2;
/// A second series with this share of the peaks is a second note.
const SECOND_NOTE_SHARE: f32 = 0.12;
/// Peaks between the low partials with this share are other notes, whatever their series.
const STRAY_SHARE: f32 = 0.15;
/// Other notes were plucked if they have this share of the attack, and otherwise only ring along.
const PLUCKED_SHARE: f32 = 0.15;
/// Peaks above this have less say, or the many of a bright, low note would vote for its octave.
const TREBLE_HZ: f32 = 3_000.0;

/// A partial with this share of the vote of others (26 dB under them) is missing.
const MISSING: f32 = 0.12;

/// A series laid over the peaks.
#[derive(Debug, Clone)]
pub(super) struct Comb {
    pub series: Series,
    /// The peak of each partial from the first, where it has one.
    pub teeth: Vec<Option<usize>>,
}

/// The series of the one note that sounds, with as many partials as `most`.
pub(super) fn find(peaks: &Peaks, attack: &[f32], most: usize) -> Result<Comb, NoteError> {
    let mut votes = votes(peaks);
    let comb = best_comb(peaks, &votes).ok_or(NoteError::Noise)?;
    if peaks.tonal_share < LEAST_TONAL_SHARE || comb.explained(&votes) < LEAST_EXPLAINED {
        return Err(NoteError::Noise);
    }
    if comb.is_common_root(&votes) || comb.is_root_of_two(&votes) {
        return Err(NoteError::Chord);
    }
    let comb = Comb::follow(peaks, comb.series, most);
    for (vote, peak) in votes.iter_mut().zip(&peaks.all) {
        // A partial may be split in two, by a resonance of the body or by the two polarisations.
        let is_high = peak.frequency_hz > comb.series.frequency_hz(2 * LOWEST_PARTIALS);
        if is_high || comb.is_near(peaks, peak.frequency_hz) {
            *vote = 0.0;
        }
    }
    // A high note has the body's resonances and the open strings below it, so those do not count.
    let between_hz = (1.1 * comb.series.pitch_hz)..comb.series.frequency_hz(LOWEST_PARTIALS + 2);
    let strays =
        (votes.iter().zip(&peaks.all)).filter(|(_, peak)| between_hz.contains(&peak.frequency_hz));
    let has_rivals = strays.map(|(vote, _)| vote).sum::<f32>() > STRAY_SHARE
        || best_comb(peaks, &votes).is_some_and(|second| second.is_note(&votes));
    if has_rivals && share_of_attack(peaks, &votes, attack) > PLUCKED_SHARE {
        return Err(NoteError::Chord);
    }
    Ok(comb.refined(peaks))
}

/// The share of the attack's power in the peaks that still have votes.
fn share_of_attack(peaks: &Peaks, votes: &[f32], attack: &[f32]) -> f32 {
    let mut transform = Transform::new(attack.len(), 2 * attack.len());
    let bin_hz = transform.bin_hz();
    let early = transform.power(attack, attack.len() / 2);
    let power = |peak: &Peak| early[(peak.frequency_hz / bin_hz).round() as usize];
    let voting = (peaks.all.iter().zip(votes)).filter(|(_, vote)| **vote > 0.0);
    voting.map(|(peak, _)| power(peak)).sum::<f32>() / peaks.all.iter().map(power).sum::<f32>()
}

/// Each peak's share of the say. It grows slowly with level, so a weak fundamental still counts.
fn votes(peaks: &Peaks) -> Vec<f32> {
    let strongest = greatest(peaks.all.iter().map(|peak| peak.amplitude));
    let vote = |peak: &Peak| {
        let by_level = ((peak.amplitude / strongest).powf(0.7) - FAINT.powf(0.7)).max(0.0);
        by_level / (1.0 + (peak.frequency_hz / TREBLE_HZ).powi(2))
    };
    let total: f32 = peaks.all.iter().map(vote).sum();
    peaks.all.iter().map(|peak| vote(peak) / total).collect()
}

fn best_comb(peaks: &Peaks, votes: &[f32]) -> Option<Comb> {
    let mut anchors: Vec<usize> = (0..votes.len()).filter(|&at| votes[at] > 0.0).collect();
    anchors.sort_by(|&a, &b| votes[b].total_cmp(&votes[a]));
    let mut best: Option<(f32, Comb)> = None;
    for &anchor in anchors.iter().take(ANCHORS) {
        for number in 1..=LOWEST_PARTIALS {
            for stiffness in TRIAL_STIFFNESS {
                let series = Series::through(number, peaks.all[anchor].frequency_hz, stiffness);
                if !PITCHES_HZ.contains(&series.pitch_hz) || series.pitch_hz < peaks.resolution_hz {
                    continue;
                }
                let comb = Comb::follow(peaks, series, JUDGED_PARTIALS);
                let score = comb.score(votes);
                if best
                    .as_ref()
                    .is_none_or(|(highest, _)| score > highest + 1e-3)
                {
                    best = Some((score, comb));
                }
            }
        }
    }
    best.map(|(_, comb)| comb)
}

impl Comb {
    /// Walks up the partials, and corrects the series by those it has found.
    fn follow(peaks: &Peaks, mut series: Series, most: usize) -> Self {
        let (mut teeth, mut found) = (Vec::new(), Vec::new());
        for number in 1..=most {
            let expected_hz = match found.len().checked_sub(RECENT_PARTIALS) {
                Some(older) if older >= RECENT_PARTIALS => {
                    continued(series, &found[older..], number)
                }
                _ => series.frequency_hz(number),
            };
            let reach_hz = (0.012 * expected_hz)
                .max(0.025 * series.pitch_hz)
                .max(0.3 * peaks.resolution_hz)
                .min(0.12 * series.spacing_hz(number));
            let tooth = peaks.strongest_near(expected_hz, reach_hz);
            teeth.push(tooth);
            if let Some(peak) = tooth.map(|index| peaks.all[index]) {
                found.push((number, peak.frequency_hz, peak.amplitude));
                if (4..=STIFFNESS_PARTIALS).contains(&found.len()) {
                    series = fitted(&found);
                }
            }
        }
        Self { series, teeth }
    }

    /// The votes of each partial from the first.
    fn votes<'a>(&'a self, votes: &'a [f32]) -> impl Iterator<Item = f32> + 'a {
        (self.teeth.iter()).map(|tooth| tooth.map_or(0.0, |index| votes[index]))
    }

    fn explained(&self, votes: &[f32]) -> f32 {
        self.votes(votes).sum()
    }

    /// The partials that hold nearly all of the comb's votes.
    fn body(&self, votes: &[f32]) -> Vec<f32> {
        let mut left = 0.9 * self.explained(votes);
        let take = |vote: f32| {
            let is_needed = left > 0.0;
            left -= vote;
            is_needed.then_some(vote)
        };
        self.votes(votes).map_while(take).collect()
    }

    /// What it explains, less a price for missing partials: an octave too low explains as much,
    /// but lacks every other one.
    fn score(&self, votes: &[f32]) -> f32 {
        let body = self.body(votes);
        let missing = (0..body.len()).filter(|&index| {
            let neighbours = body.iter().take(index + 3).skip(index.saturating_sub(2));
            body[index] <= 0.06 * greatest(neighbours.copied())
        });
        self.explained(votes) * (1.0 - 0.4 * missing.count() as f32 / body.len().max(1) as f32)
    }

    /// Whether this is only the root that the notes of a consonant chord have in common. Then the
    /// partials with prime numbers from 7 on belong to none of them, and nor does the first.
    fn is_common_root(&self, votes: &[f32]) -> bool {
        let votes: Vec<f32> = self.votes(votes).collect();
        let is_missing = |number: usize| {
            let neighbours = &votes[number.saturating_sub(3)..number + 2];
            votes[number - 1] <= MISSING * greatest(neighbours.iter().copied())
        };
        [1, 7, 11, 13].into_iter().all(is_missing)
            && (is_missing(5) || is_missing(2) || votes[11] > 0.02)
            && votes.iter().filter(|&&vote| vote > 0.03).count() >= 3
    }

    /// Whether this is the far root of two notes, such as a third or a tenth: it lacks two of its
    /// first three partials, and nearly all of the rest are multiples of one of two numbers.
    fn is_root_of_two(&self, votes: &[f32]) -> bool {
        let votes: Vec<f32> = self.votes(votes).collect();
        let faint = MISSING * greatest(votes.iter().copied());
        let share = |numbers: [usize; 2]| {
            let is_theirs = |number: usize| numbers.iter().any(|&own| number.is_multiple_of(own));
            let theirs = (1..).zip(&votes).filter(|(number, _)| is_theirs(*number));
            theirs.map(|(_, vote)| vote).sum::<f32>() / votes.iter().sum::<f32>()
        };
        let mut pairs = (2..=LOWEST_PARTIALS)
            .flat_map(|low| (low + 1..=2 * LOWEST_PARTIALS).map(move |high| [low, high]));
        votes[0] < faint
            && votes[1].min(votes[2]) < faint
            && pairs.any(|pair| pair.iter().all(|&own| votes[own - 1] > faint) && share(pair) > 0.9)
    }

    fn is_near(&self, peaks: &Peaks, frequency_hz: f32) -> bool {
        let reach_hz = (0.025 * frequency_hz).min(0.1 * self.series.pitch_hz);
        (self.teeth.iter().flatten())
            .any(|&index| (peaks.all[index].frequency_hz - frequency_hz).abs() < reach_hz)
    }

    /// Whether the peaks that the first note left over make a note, rather than stray resonances.
    fn is_note(&self, votes: &[f32]) -> bool {
        let votes: Vec<f32> = self.votes(votes).collect();
        (1..=LOWEST_PARTIALS).any(|first| {
            let own = || votes.iter().skip(first - 1).step_by(first).take(12);
            votes[first - 1] > 0.0
                && own().sum::<f32>() > SECOND_NOTE_SHARE
                && own().filter(|&&vote| vote > 0.01).count() >= 2
        })
    }

    /// The series by the partials that the ear takes a pitch from. Medians leave out a partial
    /// that the body has pulled aside.
    fn refined(mut self, peaks: &Peaks) -> Self {
        let strongest = greatest(peaks.all.iter().map(|peak| peak.amplitude));
        let clear: Vec<(usize, f32, f32)> = (1..)
            .zip(&self.teeth)
            .filter_map(|(number, tooth)| Some((number, peaks.all[(*tooth)?])))
            .filter(|(_, peak)| peak.amplitude > 2e-3 * strongest)
            .map(|(number, peak)| (number, peak.frequency_hz, peak.amplitude))
            .take(STIFFNESS_PARTIALS)
            .collect();
        // The law is a first approximation, from which far-stretched partials stray.
        let is_lawful = |&&(number, hertz, _): &&(usize, f32, f32)| {
            number <= LOWEST_PARTIALS
                || hertz < LAWFUL_STRETCH * number as f32 * self.series.pitch_hz
        };
        let lawful = clear
            .iter()
            .take_while(is_lawful)
            .count()
            .max(LOWEST_PARTIALS / 2);
        let stiffness = median_stiffness(&clear[..lawful.min(clear.len())]);
        // Where stiffness is great, its least error would outweigh what higher partials add.
        let is_near =
            |&&(number, ..): &&(usize, f32, f32)| stiffness * ((number * number) as f32) < 0.005;
        let near = clear.iter().take(6).take_while(is_near).count().max(3);
        let pitches = (clear.iter().take(near))
            .map(|&(number, hertz, _)| Series::through(number, hertz, stiffness).pitch_hz);
        if !clear.is_empty() {
            self.series = Series {
                pitch_hz: median(pitches),
                stiffness,
            };
        }
        self
    }
}

/// Where a partial lies if it strays from the series as the `recent` ones do. High partials do.
fn continued(series: Series, recent: &[(usize, f32, f32)], number: usize) -> f32 {
    let strays = (recent.iter())
        .map(|&(number, hertz, _)| [number as f32, hertz - series.frequency_hz(number), 1.0]);
    series.frequency_hz(number) + Line::through(strays).at(number as f32)
}

/// The series through partials given as number, frequency and amplitude. The square of a partial's
/// frequency over its number is a straight line against the square of its number.
fn fitted(partials: &[(usize, f32, f32)]) -> Series {
    let line = Line::through(partials.iter().map(|&(number, hertz, amplitude)| {
        let number = number as f32;
        [
            number * number,
            (hertz / number).powi(2),
            number * amplitude.sqrt(),
        ]
    }));
    Series {
        pitch_hz: line.at(1.0).max(1.0).sqrt(),
        stiffness: (line.slope / line.intercept.max(1.0)).clamp(0.0, MOST_STIFFNESS),
    }
}

/// The median of the stiffnesses that pairs of well-separated partials give.
fn median_stiffness(partials: &[(usize, f32, f32)]) -> f32 {
    let gap = (partials.len() / 3).max(1);
    let pairs = (0..partials.len())
        .flat_map(|low| (low + gap..partials.len()).map(move |high| (low, high)));
    median(pairs.map(|(low, high)| fitted(&[partials[low], partials[high]]).stiffness))
}
