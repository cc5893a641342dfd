//! Karplus and Strong's plucked string, exactly as the "Guitar Hero" programming exercise teaches
//! it. All arithmetic is `f64`, and no call panics.
//!
//! ```
//! use catgut::textbook::{Guitar, Keyboard, KeyboardGuitar};
//!
//! let mut guitar = KeyboardGuitar::new(Keyboard::THIRTY_SEVEN)?;
//! for key in "ipv".chars() {
//!     guitar.pluck(key)?;
//! }
//! let mut second = Vec::new();
//! for _ in 0..44_100 {
//!     second.push(guitar.sample().clamp(-1.0, 1.0));
//!     guitar.tic();
//! }
//! assert!(second.iter().any(|sample| sample.abs() > 0.1));
//! # Ok::<(), catgut::textbook::Error>(())
//! ```

mod design;
mod guitar;
mod guitar_string;
mod keyboard;
mod ring_buffer;

pub use design::{Design, Rounding, Rule};
pub use guitar::{Guitar, KeyboardGuitar};
pub use guitar_string::GuitarString;
pub use keyboard::Keyboard;
pub use ring_buffer::RingBuffer;

/// The most values in a buffer or a string: over six minutes at 44.1 kHz.
pub const MAX_LENGTH: usize = 1 << 24;

/// Why a call was refused. Making one allocates nothing.
#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
#[expect(missing_docs, reason = "each message describes its variant")]
pub enum Error {
    #[error("the buffer is full")]
    Full,
    #[error("the buffer is empty")]
    Empty,
    #[error("a length of {length} is more than the limit of {limit}")]
    TooLong { length: usize, limit: usize },
    #[error("a string needs at least 2 samples, not {0}")]
    TooShort(usize),
    #[error("the frequency must be finite and positive, not {0}")]
    Frequency(f64),
    #[error("the sample rate must be finite and positive, not {0}")]
    SampleRate(f64),
    #[error("the decay factor must be from 0 to 1, not {0}")]
    Decay(f64),
    #[error("no string has the key {0:?}")]
    UnknownKey(char),
    #[error("the key {0:?} is on the keyboard twice")]
    RepeatedKey(char),
}
