//! Audio outputs, for the standalone and for `catgut play`.

mod cycle;
mod health;
pub mod jack;
mod output;
mod route;
mod system;

pub use cycle::Cycle;
pub use output::{Format, Output, Source};
pub use route::{Backend, Route, has_in_name};
pub use system::silence_alsa;

/// Why an output could not be opened, with what to do about it on the command line.
pub fn advised(cause: String) -> String {
    let advice = match &*cause {
        jack::NO_SERVER => "Start one, or choose `--backend auto`",
        _ if cause.starts_with(system::NO_DEVICE) => {
            "Connect one or start a JACK server; `catgut devices` lists what there is, and \
             `catgut render` needs none"
        }
        _ => return cause,
    };
    format!("{cause}. {advice}")
}
