//! The exercise's API and its reference values.

use std::collections::VecDeque;

use catgut::textbook::{
    Design, Error, Guitar, GuitarString, Keyboard, KeyboardGuitar, MAX_LENGTH, RingBuffer,
    Rounding, Rule,
};
use proptest::prelude::*;

use crate::common::shared;
use crate::support::seeded;

/// The next samples, each read before its tic.
pub fn play(string: &mut GuitarString, count: usize) -> Vec<f64> {
    let next = |_| {
        let sample = string.sample();
        string.tic();
        sample
    };
    (0..count).map(next).collect()
}

#[test]
fn the_table_of_25_values_holds() {
    let start = [0.2, 0.4, 0.5, 0.3, -0.2, 0.4, 0.3, 0.0, -0.1, -0.3];
    let then = "0.2988 0.4482 0.3984 0.0498 0.0996 0.3486 0.1494 -0.0498 -0.1992 -0.0006 \
                0.3720 0.4216 0.2232 0.0744 0.2232";
    let mut string = GuitarString::from_samples(&start).unwrap();
    assert_eq!(play(&mut string, 10), start);
    let shown: Vec<_> = play(&mut string, 15)
        .iter()
        .map(|x| format!("{x:.4}"))
        .collect();
    assert_eq!(shown.join(" "), then);
    assert_eq!((string.time(), string.length()), (25, 10));
}

#[test]
fn the_washington_samples_and_lengths_hold() {
    let Some(path) = shared("tunes/string.txt") else {
        return;
    };
    let text = std::fs::read_to_string(path).unwrap();
    let mut numbers = text
        .split_whitespace()
        .map(|word| word.parse::<f64>().unwrap());
    let mut take = |count: usize| Vec::from_iter(numbers.by_ref().take(count));
    let mut compared = 0;
    for _ in 0..take(1)[0] as usize {
        let length = take(1)[0] as usize;
        let mut string = GuitarString::from_samples(&take(length)).unwrap();
        for (found, expected) in play(&mut string, 10 * length).iter().zip(take(10 * length)) {
            assert!((found - expected).abs() < 1e-12);
            compared += 1;
        }
    }
    assert_eq!((compared, take(1)), (320, vec![10.0]));
    let design = Design {
        rounding: Rounding::Nearest,
        ..Design::default()
    };
    for _ in 0..10 {
        let case = take(2);
        assert_eq!(
            GuitarString::with_design(case[0], design).unwrap().length(),
            case[1] as usize
        );
    }
}

#[test]
fn a_new_string_is_at_rest_and_a_pluck_is_uniform_noise() {
    let mut string = GuitarString::new(1.0).unwrap();
    assert!(
        play(&mut string, 44_100)
            .iter()
            .all(|&sample| sample == 0.0)
    );
    string.seed(1);
    string.pluck();
    let noise = play(&mut string, 44_100);
    let mut tenths = [0; 10];
    noise
        .iter()
        .for_each(|x| tenths[((x + 0.5) * 10.0).floor() as usize] += 1);
    assert!(noise.iter().all(|x| (-0.5..0.5).contains(x)));
    assert!(
        tenths.iter().all(|count| (4150..4670).contains(count)),
        "{tenths:?}"
    );
    string.seed(1);
    string.pluck();
    assert_eq!(play(&mut string, 44_100), noise);
}

#[test]
fn what_cannot_be_done_is_an_error() {
    for hz in [
        0.0,
        -1.0,
        f64::NAN,
        f64::INFINITY,
        44_100.0,
        1e-3,
        f64::MIN_POSITIVE,
    ] {
        assert!(GuitarString::new(hz).is_err(), "{hz}");
    }
    assert_eq!(GuitarString::new(22_050.0).unwrap().length(), 2);
    assert_eq!(
        GuitarString::from_samples(&[0.1]).err(),
        Some(Error::TooShort(1))
    );
    assert!(RingBuffer::new(MAX_LENGTH + 1).is_err());
    let mut string = GuitarString::new(440.0).unwrap();
    assert!(
        [1.1, -0.1, f64::NAN]
            .iter()
            .all(|&decay| string.set_decay(decay).is_err())
    );
    assert_eq!(Keyboard::new("aba", 0), Err(Error::RepeatedKey('a')));
    assert!(KeyboardGuitar::new(Keyboard::new("ab", i32::MAX).unwrap()).is_err());
}

#[test]
fn a_string_changes_length_with_its_front_values_kept() {
    let mut string = GuitarString::from_samples(&[0.1, 0.2, 0.3, 0.4]).unwrap();
    string.tic();
    string.set_length(2).unwrap();
    string.set_length(4).unwrap();
    assert_eq!(play(&mut string, 4), [0.2, 0.3, 0.0, 0.0]);
}

#[test]
fn the_harp_negates_every_new_value_and_the_drum_half_of_them() {
    for (rule, share) in [
        (Rule::Guitar, 0.0..=0.0),
        (Rule::Harp, 1.0..=1.0),
        (Rule::Drum, 0.47..=0.53),
    ] {
        let mut string = GuitarString::from_samples(&[0.25; 5000]).unwrap();
        string.set_rule(rule);
        string.seed(1);
        let new = &play(&mut string, 9999)[5000..];
        assert!(new.iter().all(|x| x.abs() == 0.996 * 0.25));
        assert!(share.contains(&(new.iter().filter(|&&x| x < 0.0).count() as f64 / 4999.0)));
    }
}

#[test]
fn the_three_keyboards_have_their_pitches() {
    let pitches = |keyboard: Keyboard, keys: &str| {
        Vec::from_iter(keys.chars().map(|key| keyboard.pitch(key).unwrap()))
    };
    assert_eq!(pitches(Keyboard::THIRTY_SEVEN, "qiv "), [-24, -12, 0, 12]);
    assert_eq!(pitches(Keyboard::TWENTY, "qi]"), [-12, 0, 7]);
    assert_eq!(pitches(Keyboard::LITE, "ac"), [0, 3]);
}

#[test]
fn a_guitar_is_the_plain_sum_of_its_strings() {
    let mut guitar = KeyboardGuitar::new(Keyboard::THIRTY_SEVEN).unwrap();
    guitar.seed(100);
    guitar.pluck('q').unwrap();
    [0, 13, -25]
        .into_iter()
        .for_each(|pitch| guitar.play_note(pitch));
    assert_eq!(guitar.pluck('a'), Err(Error::UnknownKey('a')));
    let [low, high] = [(110.0, 100), (440.0, 124)].map(|(hz, seed)| {
        let mut string = GuitarString::new(hz).unwrap();
        string.seed(seed);
        string.pluck();
        play(&mut string, 1000)
    });
    for (low, high) in low.iter().zip(high) {
        assert_eq!(guitar.sample(), low + high);
        guitar.tic();
    }
    assert_eq!(guitar.time(), Some(1000));
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn a_ring_buffer_is_a_bounded_queue(
        capacity in 0_usize..6,
        calls in prop::collection::vec(prop::option::of(-2_i8..2), 0..80),
    ) {
        let (mut buffer, mut queue) = (RingBuffer::new(capacity).unwrap(), VecDeque::new());
        for call in calls {
            match call.map(f64::from) {
                Some(item) if queue.len() == capacity => {
                    prop_assert_eq!(buffer.enqueue(item), Err(Error::Full));
                }
                Some(item) => {
                    queue.push_back(item);
                    prop_assert_eq!(buffer.enqueue(item), Ok(()));
                }
                None => prop_assert_eq!(buffer.dequeue(), queue.pop_front().ok_or(Error::Empty)),
            }
            prop_assert_eq!(buffer.peek().ok(), queue.front().copied());
            prop_assert_eq!((buffer.len(), buffer.capacity()), (queue.len(), capacity));
            prop_assert_eq!(buffer.is_empty(), queue.is_empty());
            prop_assert_eq!(buffer.is_full(), queue.len() == capacity);
        }
    }
}
