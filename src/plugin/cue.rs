//! What a host and the instrument say to each other during a block, in no format's terms.

use crate::event::{Event, Note, Target};
use crate::params::ParameterChange;

/// What a host asks for.
#[derive(Debug, Clone, Copy)]
pub(super) enum Cue<'a> {
    Play(Event),
    SysEx(&'a [u8]),
    Change(ParameterChange),
    /// In beats per minute.
    Tempo(f64),
}

/// What the instrument tells a host.
#[derive(Debug, Clone, Copy)]
pub(super) enum Report {
    /// A key went down in the editor, with this velocity.
    KeyDown(Note, f32),
    /// It came up.
    KeyUp(Note, f32),
    /// A note has stopped sounding, so the host can stop modulating it.
    Ended(Note),
}

/// The notes that an event names, where a negative number stands for any. A channel or a key that is too
/// large stays so, and matches no note.
pub(super) fn target(id: i32, channel: i16, key: i16) -> Target {
    let byte = |number: i16| (number >= 0).then(|| number.try_into().unwrap_or(u8::MAX));
    Target {
        channel: byte(channel),
        key: byte(key),
        id: (id >= 0).then_some(id),
    }
}

/// A host's two output channels. They are empty where it gives no stereo pair, as some hosts do when
/// they only pass on events.
///
/// # Safety
///
/// `channels` must be null or hold `count` pointers, each null or to `frames` samples that nothing
/// else uses meanwhile.
pub(super) unsafe fn stereo<'a>(
    channels: *mut *mut f32,
    count: usize,
    frames: usize,
) -> [&'a mut [f32]; 2] {
    // SAFETY: the caller's promise.
    unsafe {
        if count >= 2
            && let Some(&[left, right]) = channels.cast::<[*mut f32; 2]>().as_ref()
            && !(left.is_null() || right.is_null() || left == right)
        {
            return [left, right].map(|channel| std::slice::from_raw_parts_mut(channel, frames));
        }
    }
    [&mut [], &mut []]
}
