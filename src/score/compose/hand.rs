//! What a guitarist's left hand can hold.

/// The open strings, from low to high.
pub const STRINGS: [u8; 6] = [40, 45, 50, 55, 59, 64];
/// The highest fret that is used.
pub const LAST_FRET: u8 = 12;
/// The most frets from the first finger to the fourth.
const REACH: u8 = 4;

/// The fret on each string; `None` where it is silent.
pub type Shape = [Option<u8>; 6];

/// The fret at which a string sounds `key`.
pub fn fret(string: usize, key: u8) -> Option<u8> {
    key.checked_sub(STRINGS[string])
        .filter(|&fret| fret <= LAST_FRET)
}

/// The frets from the lowest finger to the highest, or `None` if four fingers cannot hold the shape.
pub fn stretch(shape: &Shape) -> Option<u8> {
    let pressed = || shape.iter().flatten().copied().filter(|&fret| fret > 0);
    let (Some(low), Some(high)) = (pressed().min(), pressed().max()) else {
        return Some(0);
    };
    // The first finger can lie across the strings, unless one under it must be open.
    let mut under = shape.iter().skip_while(|&&fret| fret != Some(low));
    let fingers = match under.all(|&fret| fret != Some(0)) {
        true => 1 + pressed().filter(|&fret| fret > low).count(),
        false => pressed().count(),
    };
    (fingers <= 4 && high - low <= REACH).then_some(high - low)
}
