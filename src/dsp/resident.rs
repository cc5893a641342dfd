//! Memory that is written to as it is made, so that the audio thread takes no page fault on it.

use std::hint::black_box;
use std::mem::MaybeUninit;

/// An empty list with room for `capacity` items.
pub fn list<T>(capacity: usize) -> Vec<T> {
    let mut list = Vec::with_capacity(capacity);
    // Hidden from the compiler, which would drop the writes or ask for untouched zeros instead.
    black_box(list.spare_capacity_mut()).fill_with(MaybeUninit::zeroed);
    list
}

/// Silence.
pub fn zeros<T: Clone + Default>(length: usize) -> Box<[T]> {
    let mut samples = list(length);
    samples.resize(length, T::default());
    samples.into()
}

/// A value on the heap, even one that is all zeros.
pub fn boxed<T>(value: T) -> Box<T> {
    Box::write(black_box(Box::new_uninit()), value)
}
