//! Carries calls to the host's UI thread. On Linux the editor's window has a thread of its own, from
//! which a host may not be told of an edit.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};

use nice_plug::editor::HostMainThreadCaller;

type Call = Box<dyn FnOnce() + Send>;

#[derive(Default)]
pub(crate) struct UiThread {
    /// While a host has the editor open: its thread, and how to ask for a turn on that.
    host: Mutex<Option<(ThreadId, Box<dyn HostMainThreadCaller>)>>,
    waiting: Mutex<VecDeque<Call>>,
}

impl UiThread {
    /// Makes this the host's thread. It answers `caller` with [`UiThread::run_waiting`].
    pub(crate) fn attach(&self, caller: Box<dyn HostMainThreadCaller>) {
        *lock(&self.host) = Some((thread::current().id(), caller));
    }

    /// For the host's thread, once the window's own has ended.
    pub(crate) fn detach(&self) {
        *lock(&self.host) = None;
        self.run_waiting();
    }

    /// Makes a call on the host's thread, after all earlier ones: at once if this is that thread.
    pub(crate) fn run(&self, call: impl FnOnce() + Send + 'static) {
        lock(&self.waiting).push_back(Box::new(call));
        let here = thread::current().id();
        if lock(&self.host).as_ref().is_some_and(|host| host.0 != here) {
            self.wake();
        } else {
            self.run_waiting();
        }
    }

    /// Asks the host for a turn on its thread.
    pub(crate) fn wake(&self) {
        if let Some((_, caller)) = &mut *lock(&self.host) {
            caller.call_main_thread();
        }
    }

    /// No lock is held during a call, since the host may call back.
    pub(crate) fn run_waiting(&self) {
        std::iter::from_fn(|| lock(&self.waiting).pop_front()).for_each(|call| call());
    }
}

/// Takes a lock, also after a panic under it.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
