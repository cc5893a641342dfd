//! The built plugin as CLAP and VST3 hosts meet it.
#![cfg(feature = "plugin")]

/// Runs each of these generic functions as a test in both formats.
macro_rules! in_both_formats {
    ($($test:ident),+ $(,)?) => {
        mod clap {
            $(#[test] fn $test() { super::$test::<crate::rig::Clap>() })+
        }
        mod vst3 {
            $(#[test] fn $test() { super::$test::<crate::rig::Vst3>() })+
        }
    };
}

mod bad_input;
mod band;
#[path = "../common/mod.rs"]
mod common;
mod expression;
mod fixtures;
mod frozen;
mod life_cycle;
mod modulation;
#[cfg(target_os = "linux")]
mod mts_esp;
mod playing;
mod rig;
mod soak;
mod state;
mod threads;
