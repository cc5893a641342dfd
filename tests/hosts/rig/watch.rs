//! Sees what a loaded plugin asks of the heap and of the kernel, on this thread.
//!
//! A plugin has its own Rust allocator, so this program takes the place of the C library's. I/O, sleeping,
//! waking a thread and waiting for a lock are all system calls, which Linux can be asked to report. On
//! other systems nothing is seen.

/// What the thread has done so far.
#[derive(Debug, Clone, Copy, Default)]
pub struct Tally {
    pub heap_calls: usize,
    /// Bytes allocated, less bytes freed.
    pub heap_bytes: isize,
    pub system_calls: usize,
    /// Those in real-time work only.
    #[allow(dead_code, reason = "only Linux counts them")]
    pub page_faults: i64,
}

/// Runs `work`, which must neither use the heap nor call the kernel.
#[track_caller]
pub fn real_time<T>(work: impl FnOnce() -> T) -> T {
    let (result, calls) = count(work);
    assert_eq!(
        calls,
        [0, 0],
        "calls of the heap and of the kernel on the audio thread"
    );
    result
}

fn count<T>(work: impl FnOnce() -> T) -> (T, [usize; 2]) {
    let before = tally();
    let result = system::watching_calls(work);
    let after = tally();
    let calls = [
        after.heap_calls - before.heap_calls,
        after.system_calls - before.system_calls,
    ];
    (result, calls)
}

pub use system::{IS_WATCHING, tally};

#[cfg(not(all(target_os = "linux", target_env = "gnu", target_arch = "x86_64")))]
mod system {
    pub const IS_WATCHING: bool = false;

    pub fn tally() -> super::Tally {
        super::Tally::default()
    }

    pub fn watching_calls<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
}

#[cfg(all(target_os = "linux", target_env = "gnu", target_arch = "x86_64"))]
mod system {
    use std::cell::Cell;
    use std::ffi::{c_int, c_ulong, c_void};
    use std::sync::atomic::{AtomicU8, AtomicUsize, Ordering::SeqCst};

    use super::{Tally, count};

    pub const IS_WATCHING: bool = true;
    const PR_SET_SYSCALL_USER_DISPATCH: c_int = 59;
    const SYSCALL_INSTRUCTION_BYTES: i64 = 2;

    thread_local! {
        static HEAP: Cell<(usize, isize)> = const { Cell::new((0, 0)) };
        static PAGE_FAULTS: Cell<i64> = const { Cell::new(0) };
        static SYSTEM_CALLS: AtomicUsize = const { AtomicUsize::new(0) };
        /// While this is 1, the kernel answers a call with a signal.
        static IS_WATCHED: AtomicU8 = const { AtomicU8::new(0) };
        static DISPATCH: () = ask_for_signals();
    }

    pub fn tally() -> Tally {
        let (heap_calls, heap_bytes) = HEAP.get();
        Tally {
            heap_calls,
            heap_bytes,
            system_calls: SYSTEM_CALLS.with(|calls| calls.load(SeqCst)),
            page_faults: PAGE_FAULTS.get(),
        }
    }

    /// Counts the first system call that `work` makes.
    pub fn watching_calls<T>(work: impl FnOnce() -> T) -> T {
        DISPATCH.with(|()| {});
        let before = page_faults();
        IS_WATCHED.with(|is_watched| is_watched.store(1, SeqCst));
        let result = work();
        IS_WATCHED.with(|is_watched| is_watched.store(0, SeqCst));
        PAGE_FAULTS.set(PAGE_FAULTS.get() + page_faults() - before);
        result
    }

    fn page_faults() -> i64 {
        // SAFETY: the usage is plain data, for the system to fill.
        unsafe {
            let mut usage: libc::rusage = std::mem::zeroed();
            assert_eq!(libc::getrusage(libc::RUSAGE_THREAD, &mut usage), 0);
            usage.ru_minflt + usage.ru_majflt
        }
    }

    /// A kernel before 5.11 refuses, and then the test below fails.
    fn ask_for_signals() {
        // SAFETY: the handler uses only this thread's own atomics, and the flag outlives the thread.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            action.sa_sigaction = on_system_call as *const () as usize;
            action.sa_flags = libc::SA_SIGINFO;
            libc::sigaction(libc::SIGSYS, &action, std::ptr::null_mut());
            let (on, none): (c_ulong, c_ulong) = (1, 0);
            let flag = IS_WATCHED.with(AtomicU8::as_ptr);
            libc::prctl(PR_SET_SYSCALL_USER_DISPATCH, on, none, none, flag);
        }
    }

    /// Counts the call, and has the thread make it again unwatched.
    extern "C" fn on_system_call(_: c_int, _: *mut c_void, context: *mut libc::ucontext_t) {
        IS_WATCHED.with(|is_watched| is_watched.store(0, SeqCst));
        SYSTEM_CALLS.with(|calls| calls.fetch_add(1, SeqCst));
        // SAFETY: the kernel passes the interrupted thread's registers.
        unsafe {
            (*context).uc_mcontext.gregs[libc::REG_RIP as usize] -= SYSCALL_INSTRUCTION_BYTES
        };
    }

    unsafe extern "C" {
        fn __libc_malloc(bytes: usize) -> *mut c_void;
        fn __libc_calloc(count: usize, bytes: usize) -> *mut c_void;
        fn __libc_realloc(block: *mut c_void, bytes: usize) -> *mut c_void;
        fn __libc_memalign(alignment: usize, bytes: usize) -> *mut c_void;
        fn __libc_free(block: *mut c_void);
    }

    /// Counts a block, which is null or allocated, as taken (1) or given back (-1).
    unsafe fn note(block: *mut c_void, sign: isize) -> *mut c_void {
        // SAFETY: the caller's promise.
        let size = unsafe { libc::malloc_usable_size(block) } as isize;
        let (calls, bytes) = HEAP.get();
        HEAP.set((calls + 1, bytes + sign * size));
        block
    }

    macro_rules! replace {
        ($($name:ident($($argument:ident: $type:ty),*) -> $outcome:ty $body:block)+) => {$(
            #[unsafe(no_mangle)]
            unsafe extern "C" fn $name($($argument: $type),*) -> $outcome {
                // SAFETY: each passes its caller's arguments to the C library's own function.
                unsafe { $body }
            }
        )+};
    }

    replace! {
        malloc(bytes: usize) -> *mut c_void { note(__libc_malloc(bytes), 1) }
        calloc(count: usize, bytes: usize) -> *mut c_void { note(__libc_calloc(count, bytes), 1) }
        free(block: *mut c_void) -> () { __libc_free(note(block, -1)) }
        realloc(block: *mut c_void, bytes: usize) -> *mut c_void {
            note(__libc_realloc(note(block, -1), bytes), 1)
        }
        posix_memalign(block: *mut *mut c_void, alignment: usize, bytes: usize) -> c_int {
            *block = note(__libc_memalign(alignment, bytes), 1);
            if (*block).is_null() { libc::ENOMEM } else { 0 }
        }
    }

    #[test]
    fn the_watch_sees_a_plugin_allocate_and_a_thread_wait_or_read() {
        use crate::rig::{Clap, Format as _};
        let mut plugin = Clap::new();
        let before = tally().heap_bytes;
        let audio = plugin.start(48_000.0);
        assert!(
            tally().heap_bytes - before > 1 << 20,
            "the strings' lines went unseen"
        );
        plugin.stop(audio);

        let nap = || std::thread::sleep(std::time::Duration::from_nanos(1));
        assert_eq!(count(nap).1, [0, 1]);
        assert_eq!(count(|| std::fs::metadata(".").is_ok()), (true, [0, 1]));
        assert_eq!(count(|| drop(std::hint::black_box(Box::new(1)))).1[0], 2);
    }
}
