//! Choosing a string for each note, as a hand would.

use crate::music::MOST_STRINGS;

const HIGHEST_FRET: i32 = 22;

/// What a string is doing.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Use {
    /// Nothing.
    #[default]
    Still,
    /// It rings on with this key, which has been let go.
    Ringing(u8),
    /// It sounds this key, which is down.
    Held(u8),
}

/// The fretting hand.
#[derive(Debug, Clone, Copy, Default)]
pub struct Hand {
    /// The fret under the first finger.
    position: i32,
}

impl Hand {
    /// Finds strings for a chord of rising `keys`, at most one for each string, and moves the
    /// hand there. Returns a bit for each string used: the lowest bit takes the lowest key.
    ///
    /// A key beyond the neck still gets the nearest string, so that no note is lost.
    pub fn finger(&mut self, open: &[u8], uses: &[Use; MOST_STRINGS], keys: &[u8]) -> u8 {
        let frets = |strings: u8| {
            let used = (0..open.len()).filter(move |string| strings & 1 << string != 0);
            used.zip(keys)
                .map(|(string, &key)| (string, key, i32::from(key) - i32::from(open[string])))
        };
        let reach = |strings: u8| {
            let stopped = || {
                frets(strings)
                    .map(|(_, _, fret)| fret)
                    .filter(|&fret| fret > 0)
            };
            stopped().min().zip(stopped().max())
        };
        let effort = |&strings: &u8| {
            let notes: i32 = frets(strings)
                .map(|(string, key, fret)| note_effort(uses[string], key, fret))
                .sum();
            let hand = reach(strings).map_or(0, |(low, high)| {
                let shift = (self.position - low).max(high - self.position - 3).max(0);
                2 * shift + 12 * (high - low - 3).max(0)
            });
            notes + hand
        };
        let choices = (0..=u8::MAX >> (MOST_STRINGS - open.len()))
            .filter(|strings| strings.count_ones() as usize == keys.len());
        let best = choices.min_by_key(effort).unwrap_or(0);
        if let Some((low, high)) = reach(best) {
            self.position = self.position.max(high - 3).min(low);
        }
        best
    }
}

fn note_effort(string: Use, key: u8, fret: i32) -> i32 {
    let off_the_neck = (-fret).max(fret - HIGHEST_FRET).max(0);
    let interruption = match string {
        Use::Ringing(sounding) | Use::Held(sounding) if sounding == key => -4,
        Use::Held(_) => 60,
        Use::Ringing(_) => 2,
        Use::Still => 0,
    };
    500 * off_the_neck + fret + interruption
}

#[cfg(test)]
mod tests {
    use super::*;

    fn strings_for(keys: &[u8], uses: [Use; MOST_STRINGS]) -> u8 {
        Hand::default().finger(crate::music::Neck::GUITAR.open_keys(), &uses, keys)
    }

    #[test]
    fn open_chords_get_their_usual_shapes() {
        let still = [Use::Still; MOST_STRINGS];
        assert_eq!(
            strings_for(&[48, 52, 55, 60, 64], still),
            0b11_1110,
            "C major"
        );
        assert_eq!(strings_for(&[50, 57, 62, 66], still), 0b11_1100, "D major");
        assert_eq!(strings_for(&[40, 47], still), 0b00_0011, "E5");
    }

    #[test]
    fn a_held_note_is_spared_where_another_string_reaches() {
        let mut uses = [Use::Still; MOST_STRINGS];
        assert_eq!(strings_for(&[66], uses), 1 << 5);
        uses[5] = Use::Held(64);
        assert_eq!(strings_for(&[66], uses), 1 << 4);
    }

    #[test]
    fn keys_beyond_the_neck_take_the_nearest_string() {
        assert_eq!(strings_for(&[20], Default::default()), 1);
        assert_eq!(strings_for(&[120], Default::default()), 1 << 5);
    }
}
