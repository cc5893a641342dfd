//! The built plugin as CLAP and VST3 hosts meet it.
#![cfg(feature = "plugin")]

/// Runs each function as a test of the bundle, and again of the framework's stock wrapper.
macro_rules! in_format {
    ($module:ident, $format:literal: $($test:ident $(<$host:ident>)?),+) => {
        mod $module {
            $(#[test] fn $test() { super::$test$(::<crate::rig::$host>)?() })+
            mod stock {
                $(#[test] fn $test() {
                    let test = super::super::$test$(::<crate::rig::$host>)?;
                    crate::stock::run($format, stringify!($test), test)
                })+
            }
        }
    };
}

/// For functions that are generic over the format.
macro_rules! in_both_formats {
    ($($test:ident),+ $(,)?) => {
        in_format!(clap, "clap": $($test<Clap>),+);
        in_format!(vst3, "vst3": $($test<Vst3>),+);
    };
}

macro_rules! in_clap {
    ($($test:ident),+ $(,)?) => { in_format!(clap_only, "clap": $($test),+); };
}

macro_rules! in_vst3 {
    ($($test:ident),+ $(,)?) => { in_format!(vst3_only, "vst3": $($test),+); };
}

mod bad_input;
mod band;
#[path = "../common/mod.rs"]
mod common;
mod descriptions;
#[cfg(any(target_os = "linux", windows))]
mod editor;
mod expression;
mod fixtures;
mod framework;
mod frozen;
#[cfg(any(target_os = "linux", windows))]
#[path = "../editor/harness.rs"]
#[expect(dead_code, reason = "here it only finds the controls")]
mod harness;
mod life_cycle;
#[cfg(all(target_os = "linux", target_env = "gnu", target_arch = "x86_64"))]
mod memory;
mod modulation;
#[cfg(target_os = "linux")]
mod mts_esp;
mod patterns;
mod playing;
mod programs;
mod rig;
#[cfg(any(target_os = "linux", windows))]
#[cfg_attr(windows, path = "screen/win32.rs")]
#[cfg_attr(not(windows), path = "screen/x11.rs")]
mod screen;
mod soak;
mod state;
mod stock;
mod threads;
