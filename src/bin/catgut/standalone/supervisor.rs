//! Watches over the instrument while it plays: saves its sound, and closes it on Ctrl-C or when the
//! audio stops, neither of which the framework does.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError::Timeout, Sender};
use std::thread::JoinHandle;
use std::time::Duration;

use catgut::plugin::Pulse;

use super::framework_log::Log;
use crate::console;
use crate::failure::{self, Outcome};

const TICK: Duration = Duration::from_millis(100);
const TICKS_PER_SAVE: u32 = 20;
/// No output that works is silent this long. Ticks are counted, since a clock would count sleep.
const SILENT_TICKS: u32 = 50;
/// How long the backend gets to stop, which it may never do once its device has gone.
const GRACE: Duration = Duration::from_secs(3);

pub struct Supervisor {
    /// Dropped to say that the instrument has closed.
    is_open: Sender<()>,
    thread: JoinHandle<Outcome>,
}

impl Supervisor {
    pub fn start(pulse: Pulse, log: Arc<Log>, mut save: impl FnMut() + Send + 'static) -> Self {
        let (is_open, closing) = mpsc::channel();
        let thread = std::thread::spawn(move || {
            let outcome = watch(&closing, &pulse, &log, &mut save);
            let has_played = pulse.blocks() > 0;
            catgut::editor::close_all();
            let is_stuck = closing.recv_timeout(GRACE) == Err(Timeout);
            // Only now, since closing the window ends a recording.
            if has_played {
                save();
            }
            if is_stuck {
                let _ = outcome.as_ref().map_err(console::report);
                std::process::exit(outcome.is_err().into());
            }
            outcome
        });
        Self { is_open, thread }
    }

    /// Saves a last time, and returns an error if the audio stopped.
    pub fn finish(self) -> Outcome {
        drop(self.is_open);
        self.thread
            .join()
            .unwrap_or_else(|_| Err("the last sound could not be saved".into()))
    }
}

/// Returns an error if the audio stopped.
fn watch(closing: &Receiver<()>, pulse: &Pulse, log: &Log, save: &mut impl FnMut()) -> Outcome {
    let (mut silent_ticks, mut blocks) = (0, 0);
    for tick in (0..TICKS_PER_SAVE).cycle() {
        let is_over = closing.recv_timeout(TICK) != Err(Timeout)
            || failure::is_interrupted()
            || catgut::editor::is_closing();
        let before = std::mem::replace(&mut blocks, pulse.blocks());
        silent_ticks = if blocks != before {
            0
        } else {
            silent_ticks + 1
        };
        if before == 0 && blocks > 0 {
            // Any sooner, and the framework would put its own handler in the place of ours.
            failure::catch_interrupts();
        }
        // Devices that never played are not worth remembering.
        if blocks > 0 && tick == 0 {
            save();
        }
        if is_over || silent_ticks == SILENT_TICKS {
            break;
        }
    }
    if silent_ticks < SILENT_TICKS {
        return Ok(());
    }
    let what = if blocks > 0 {
        "has stopped"
    } else {
        "did not start"
    };
    let message = format!(
        "the audio output {what}. Check the device or its server, then open Catgut again. {}",
        log.last_error()
    );
    Err(message.trim_end().into())
}
