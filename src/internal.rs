//! What this package's own program, tests, benchmarks and examples take from the private modules.
//! It is no part of the API, and changes in any release.
#![allow(missing_docs, reason = "each item is documented where it is defined")]

pub use crate::instrument::plucked::strings::inharmonicity;

pub mod amplifier {
    pub use crate::instrument::effects::amplifier::circuit::{
        Circuit, CircuitDesign, Section, StageDesign,
    };
    pub use crate::instrument::effects::amplifier::loudness::cabinet_gain;
    pub use crate::instrument::effects::amplifier::resonances::{
        RESONANCES, Resonance, Resonances,
    };
    pub use crate::instrument::effects::amplifier::spectrum::Spectrum;
}

pub mod dsp {
    pub use crate::dsp::{CONTROL_FRAMES, biquad, peak, resident};
}

pub mod file {
    pub use crate::file::{
        Draft, FileError, contains, extension, head, is_same, is_standard_output, is_stream, read,
        write,
    };
}

pub mod hand {
    pub use crate::music::hand::{
        Feature, HIDDEN, Hand, Judge, Network, PerString, Planner, ROWS, Row, Strings, TimedNote,
        WEIGHT_STEP, sweep,
    };
}

pub mod text {
    pub use crate::text::{count, decode, excerpt, plain, printable, suggestion};
}

#[cfg(feature = "plugin")]
pub mod editor {
    pub use crate::editor::{
        App, DESIGN_SIZE, Editor, Library, Page, Piano, Session, Tempo, close_all, is_closing,
        position_of, theme, widgets,
    };
}

#[cfg(feature = "plugin")]
pub mod params {
    pub use crate::params::{Parameters, Stored};
}

#[cfg(feature = "plugin")]
pub mod plugin {
    pub use crate::plugin::{CLAP_ENTRY, Catgut, Driver, HostTime, MidiLine};
}
