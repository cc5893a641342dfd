//! The memory of an instance. An engine allocates only as it is made, so no patch changes this.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering};

use catgut::engine::Engine;

use crate::report::Target::AtMost;
use crate::report::{figure, heading};
use crate::timing::RATE_HZ;

static BYTES_IN_USE: AtomicUsize = AtomicUsize::new(0);

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        BYTES_IN_USE.fetch_add(layout.size(), Ordering::Relaxed);
        // SAFETY: the caller's promises are the ones that this needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        BYTES_IN_USE.fetch_add(layout.size(), Ordering::Relaxed);
        // SAFETY: as above.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        BYTES_IN_USE.fetch_sub(layout.size(), Ordering::Relaxed);
        // SAFETY: as above.
        unsafe { System.dealloc(pointer, layout) }
    }
}

pub fn run() {
    heading("Memory");
    let before = BYTES_IN_USE.load(Ordering::Relaxed);
    let _engine = Box::new(Engine::new(RATE_HZ as f32, 0));
    let megabytes = (BYTES_IN_USE.load(Ordering::Relaxed) - before) as f64 / 1e6;
    figure(
        "All that an engine reserves at 48 kHz",
        megabytes,
        "MB",
        AtMost(64.0),
    );
}
