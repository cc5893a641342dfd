//! Notes that overlap on one key, where the end of the earlier must not cut short the later.
//!
//! A pianist's hands are often two tracks on one channel. And on one tick, some programs write the
//! start of a repeated note before the end of the last.

use std::collections::{HashMap, HashSet};

use crate::event::Target;

#[derive(Default)]
pub struct SharedKeys {
    holders: HashMap<(u8, u8), Holder>,
    /// The notes that another track took over, whose own ends are still to come.
    overtaken: HashSet<(usize, u8, u8)>,
}

struct Holder {
    track: usize,
    /// The tick on which the track struck the key while it still held it.
    restruck: Option<u64>,
}

impl SharedKeys {
    /// Starts a note, and returns whether another track held its key.
    pub fn strike(&mut self, track: usize, tick: u64, channel: u8, key: u8) -> bool {
        let holder = self.holders.get(&(channel, key)).map(|holder| holder.track);
        let restruck = (holder == Some(track)).then_some(tick);
        self.holders
            .insert((channel, key), Holder { track, restruck });
        let other = holder.filter(|&holder| holder != track);
        self.overtaken.remove(&(track, channel, key));
        self.overtaken
            .extend(other.map(|other| (other, channel, key)));
        other.is_some()
    }

    /// Whether this end of a note lifts the key.
    pub fn release(&mut self, track: usize, tick: u64, target: Target) -> bool {
        let (Some(channel), Some(key)) = (target.channel, target.key) else {
            return true;
        };
        let is_stale = self.overtaken.remove(&(track, channel, key))
            || (self.holders.get_mut(&(channel, key)))
                .is_some_and(|holder| holder.restruck.take() == Some(tick));
        if !is_stale {
            self.holders.remove(&(channel, key));
        }
        !is_stale
    }
}
