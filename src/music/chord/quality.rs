//! The kinds of chord.

/// The notes of a chord above its root, as a bit for each semitone.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Quality {
    /// Its suffixes, separated by spaces. The first is the one that is printed.
    pub names: &'static str,
    pub intervals: u16,
    /// The notes that a player may leave out.
    pub optional: u16,
}

const fn quality(names: &'static str, essential: &[u8], optional: &[u8]) -> Quality {
    Quality {
        names,
        intervals: 1 | bits(essential) | bits(optional),
        optional: bits(optional),
    }
}

const fn bits(intervals: &[u8]) -> u16 {
    match intervals {
        [] => 0,
        [first, rest @ ..] => 1 << *first | bits(rest),
    }
}

pub(super) const MAJOR: u8 = 0;
pub(super) const MINOR: u8 = 1;

/// Where keys name two chords equally well, the earlier one is meant.
pub(super) const QUALITIES: [Quality; 50] = [
    quality(" maj", &[4], &[7]),
    quality("m", &[3], &[7]),
    quality("5 no3", &[7], &[]),
    quality("7 dom7 dom", &[4, 10], &[7]),
    quality("m7", &[3, 10], &[7]),
    quality("maj7", &[4, 11], &[7]),
    quality("sus4 sus 4", &[5, 7], &[]),
    quality("sus2 2", &[2, 7], &[]),
    quality("dim mb5", &[3, 6], &[]),
    quality("aug #5 aug5", &[4, 8], &[]),
    quality("m7b5 hdim hdim7", &[3, 6, 10], &[]),
    quality("dim7", &[3, 6, 9], &[]),
    quality("6 maj6 add6 add13", &[4, 9], &[7]),
    quality("m6 madd6", &[3, 9], &[7]),
    quality("7sus4 7sus sus7 sus47", &[5, 10], &[7]),
    quality("add9 add2", &[2, 4], &[7]),
    quality("madd9 madd2 m2", &[2, 3], &[7]),
    quality("9 79 7add9", &[2, 4, 10], &[7]),
    quality("m9 m79 m7add9", &[2, 3, 10], &[7]),
    quality("maj9 maj79 maj7add9", &[2, 4, 11], &[7]),
    quality("6/9 69 6add9", &[2, 4, 9], &[7]),
    quality("m6/9 m69 m6add9", &[2, 3, 9], &[7]),
    quality("mMaj7 mmaj7 m#7", &[3, 11], &[7]),
    quality("7b9", &[1, 4, 10], &[7]),
    quality("7#9", &[3, 4, 10], &[7]),
    quality("7#5 aug7 7aug 7aug5", &[4, 8, 10], &[]),
    quality("7b5", &[4, 6, 10], &[]),
    quality("9sus4 9sus sus9", &[2, 5, 10], &[7]),
    quality("13 713 7add13 7add6", &[4, 9, 10], &[2, 7]),
    quality("m11 m711 m7add11 m7add4", &[3, 5, 10], &[2, 7]),
    quality("11 711 7add11", &[5, 10], &[2, 4, 7]),
    quality("add11 add4", &[4, 5, 7], &[]),
    quality("maj13 maj713 maj7add13", &[4, 9, 11], &[2, 7]),
    quality("m13 m713 m7add13", &[3, 9, 10], &[2, 7]),
    quality("maj7#11 maj9#11", &[4, 6, 11], &[2, 7]),
    quality("7#11 9#11", &[4, 6, 10], &[2, 7]),
    quality("maj7#5 augmaj7 maj7aug", &[4, 8, 11], &[]),
    quality("mMaj9 mmaj9", &[2, 3, 11], &[7]),
    quality("9#5 aug9 9aug", &[2, 4, 8, 10], &[]),
    quality("7b13", &[4, 8, 10], &[7]),
    quality("7#5#9 7#9#5 7#9b13 7alt alt", &[3, 4, 8, 10], &[]),
    quality("7#5b9 7b9#5 7b9b13", &[1, 4, 8, 10], &[]),
    quality("13b9 7b913", &[1, 4, 9, 10], &[7]),
    quality("13sus4 13sus", &[5, 9, 10], &[2, 7]),
    quality("maj11 maj7add11", &[4, 5, 11], &[2, 7]),
    quality("9b5", &[2, 4, 6, 10], &[]),
    quality("maj7b5", &[4, 6, 11], &[]),
    quality("7sus2", &[2, 7, 10], &[]),
    quality("maj7sus2", &[2, 7, 11], &[]),
    quality("madd11 madd4", &[3, 5, 7], &[]),
];
