//! The two zones of MIDI Polyphonic Expression.

const LOWER_MASTER: u8 = 0;
const UPPER_MASTER: u8 = 15;

/// How many member channels each zone has. The lower zone's count up from channel 2, and the upper
/// zone's down from channel 15.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Zones {
    lower: u8,
    upper: u8,
}

impl Zones {
    /// What the `mpe` switch gives: one zone over all channels, or none.
    pub fn switched(is_on: bool) -> Self {
        Self {
            lower: if is_on { 15 } else { 0 },
            upper: 0,
        }
    }

    /// The zones after a configuration message. The other zone shrinks to make room.
    pub fn configured(self, master: u8, members: u8) -> Option<Self> {
        let members = members.min(15);
        let room = if members == 0 {
            15
        } else {
            14_u8.saturating_sub(members)
        };
        match master {
            LOWER_MASTER => Some(Self {
                lower: members,
                upper: self.upper.min(room),
            }),
            UPPER_MASTER => Some(Self {
                lower: self.lower.min(room),
                upper: members,
            }),
            _ => None,
        }
    }

    /// A member channel's master, or any other channel itself.
    pub fn lead(self, channel: u8) -> u8 {
        if (1..=self.lower).contains(&channel) {
            LOWER_MASTER
        } else if (UPPER_MASTER - self.upper..UPPER_MASTER).contains(&channel) {
            UPPER_MASTER
        } else {
            channel
        }
    }

    pub fn is_member(self, channel: u8) -> bool {
        self.lead(channel) != channel
    }

    /// Whether a message on `sender` is meant for the notes of `channel`.
    pub fn reaches(self, sender: u8, channel: u8) -> bool {
        sender == channel || sender == self.lead(channel)
    }
}
