//! Counts what each thread asks of the heap. A program that includes this file gets its allocator.
#![allow(dead_code, reason = "each test program uses its own part")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

/// One thread's dealings with the heap.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Usage {
    /// Allocations and frees.
    pub calls: usize,
    /// Bytes allocated, less bytes freed.
    pub bytes: isize,
}

thread_local! {
    static USAGE: Cell<Usage> = const { Cell::new(Usage { calls: 0, bytes: 0 }) };
}

/// Runs `work`, and tells what it did to the heap on this thread.
pub fn watch<T>(work: impl FnOnce() -> T) -> (T, Usage) {
    let before = USAGE.get();
    let result = work();
    let after = USAGE.get();
    let usage = Usage {
        calls: after.calls - before.calls,
        bytes: after.bytes - before.bytes,
    };
    (result, usage)
}

fn count(change: isize) {
    let Usage { calls, bytes } = USAGE.get();
    USAGE.set(Usage {
        calls: calls + 1,
        bytes: bytes + change,
    });
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        // SAFETY: the caller's promises are the ones that this needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        // SAFETY: as above.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        // SAFETY: as above.
        unsafe { System.dealloc(pointer, layout) }
    }
}
