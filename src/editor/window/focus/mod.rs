//! Taking the keyboard from the host and giving it back. Each system has the same four calls.

#[cfg(target_os = "macos")]
mod macos;
#[cfg(windows)]
mod windows;
#[cfg(all(unix, not(target_os = "macos")))]
mod x11;

#[cfg(target_os = "macos")]
pub use macos::Focus;
#[cfg(windows)]
pub use windows::Focus;
#[cfg(all(unix, not(target_os = "macos")))]
pub use x11::Focus;
