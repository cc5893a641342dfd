//! How a command ends, and Ctrl-C.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::signal;

pub type Outcome<T = ()> = Result<T, Failure>;

/// Why a command did not finish. Any error or message converts to [`Failure::Input`].
pub enum Failure {
    Input(Box<dyn std::error::Error + Send + Sync>),
    Usage(String),
    Interrupted,
    /// The reader of our output, such as `head`, has all that it wants.
    ClosedPipe,
}

impl<E: Into<Box<dyn std::error::Error + Send + Sync>>> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::Input(error.into())
    }
}

/// The exit status after Ctrl-C.
pub const INTERRUPTED_STATUS: u8 = 130;

static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// From here on Ctrl-C and `kill` only ask the command to stop, so that it can clear up.
pub fn catch_interrupts() {
    for signal in [signal::SIGINT, signal::SIGTERM] {
        let _ = signal_hook::flag::register(signal, Arc::clone(&INTERRUPTED));
    }
    // Under `nohup` no terminal is attached, and a hangup must stay ignored.
    #[cfg(unix)]
    if std::io::IsTerminal::is_terminal(&std::io::stderr()) {
        let _ = signal_hook::flag::register(signal::SIGHUP, Arc::clone(&INTERRUPTED));
    }
    // Caught, a limit on the size of files is an error like a full disk, and not the end.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal::SIGXFSZ, Arc::default());
}

/// As [`catch_interrupts`], if `output` is a file. A stream leaves nothing to clear up and can wait
/// for its reader for ever, so there Ctrl-C and `kill` end the program at once.
pub fn catch_interrupts_for(output: &Path) {
    if !catgut::file::is_stream(output) {
        return catch_interrupts();
    }
    for signal in [signal::SIGINT, signal::SIGTERM] {
        let (status, always) = (INTERRUPTED_STATUS.into(), Arc::new(true.into()));
        let _ = signal_hook::flag::register_conditional_shutdown(signal, status, always);
    }
}

/// Whether there has been a Ctrl-C, which is then forgotten.
#[cfg(feature = "standalone")]
pub fn take_interrupt() -> bool {
    INTERRUPTED.swap(false, Ordering::Relaxed)
}

pub fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}
