//! What a parameter's move puts out of date.

bitflags::bitflags! {
    /// What the engine must work out again. A parameter that is read only as a note starts, or in
    /// every control period, affects nothing.
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
    pub struct Affects: u8 {
        /// The pitch of each key.
        const KEYS = 1;
        /// The bend and vibrato of the notes that sound. They follow `tuning` whenever they are visited.
        const PITCH = 1 << 1;
        /// The decay, colour and gains of all strings that sound, the sympathetic ones too.
        const TONE = 1 << 2;
        /// Which strings ring in sympathy.
        const SYMPATHY = 1 << 3;
        /// The parts' bodies and amplifiers, and the room.
        const EFFECTS = 1 << 4;
        /// The parts' gains into the output and the room.
        const LEVELS = 1 << 5;
        /// How many notes may sound.
        const VOICES = 1 << 6;
    }
}

impl Affects {
    pub const NOTHING: Self = Self::empty();
}
