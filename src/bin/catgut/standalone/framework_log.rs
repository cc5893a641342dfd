//! Keeps the framework's log off the terminal, where it would advise options that `catgut` does not
//! have, and holds its last error to be quoted.

use std::fmt::Debug;
use std::sync::{Arc, Mutex, PoisonError};

use nice_plug::tracing::field::Field;
use nice_plug::tracing::span::{Attributes, Id, Record};
use nice_plug::tracing::{Event, Level, Metadata, Subscriber, subscriber};

#[derive(Default)]
pub struct Log(Mutex<String>);

pub fn capture() -> Arc<Log> {
    let log = Arc::new(Log::default());
    let _ = subscriber::set_global_default(Arc::clone(&log));
    log
}

impl Log {
    pub fn last_error(&self) -> String {
        (self.0.lock().unwrap_or_else(PoisonError::into_inner)).clone()
    }
}

impl Subscriber for Log {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.is_event() && *metadata.level() == Level::ERROR
    }

    fn event(&self, event: &Event<'_>) {
        event.record(&mut |_: &Field, message: &dyn Debug| {
            *self.0.lock().unwrap_or_else(PoisonError::into_inner) = format!("{message:?}");
        });
    }

    fn new_span(&self, _: &Attributes<'_>) -> Id {
        Id::from_u64(1)
    }
    fn record(&self, _: &Id, _: &Record<'_>) {}
    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn enter(&self, _: &Id) {}
    fn exit(&self, _: &Id) {}
}
