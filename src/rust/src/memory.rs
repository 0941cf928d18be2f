//! What happens when an allocation is refused, in place of Rust's abort.
//!
//! An allocator may not unwind. So a job's thread stops where it is, for good, and R is told when
//! it next polls. The readers and the scans' estimates refuse most work before it comes to that.

use std::cell::Cell;
use std::ffi::c_char;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::Mutex;
use std::time::Duration;

use extendr_api::prelude::*;
use numeric::memory::{self, Guarded};

#[global_allocator]
static ALLOCATOR: Guarded = Guarded(refused);

/// How many threads have stopped for lack of memory.
static STARVED: AtomicUsize = AtomicUsize::new(0);

/// Given back when memory runs out, so that the error can still be reported.
static SPARE: Mutex<Vec<u8>> = Mutex::new(Vec::new());
const SPARE_BYTES: usize = 4 << 20;

thread_local! {
    static IS_R: Cell<bool> = const { Cell::new(false) };
}

extern "C" {
    fn Rf_error(format: *const c_char, ...) -> !;
}

/// To be called on R's thread, before any work.
pub fn prepare() {
    IS_R.set(true);
    if let Ok(mut spare) = SPARE.try_lock() {
        // Without the spare, work can still go on.
        let _ = memory::reserve(&mut spare, SPARE_BYTES);
    }
}

pub fn starved_threads() -> usize {
    STARVED.load(Relaxed)
}

fn refused(bytes: usize) {
    let had_spare =
        SPARE.try_lock().is_ok_and(|mut spare| std::mem::take(&mut *spare).capacity() > 0);
    if !IS_R.get() {
        STARVED.fetch_add(1, Relaxed);
        loop {
            std::thread::sleep(Duration::from_secs(3600));
        }
    }
    if !had_spare || bytes > SPARE_BYTES / 4 {
        // SAFETY: this is R's thread, inside a call from R. R leaves that call as it does when an
        // allocation of its own fails there, and what the call held is leaked.
        unsafe {
            Rf_error(c"There is not enough memory. Ask for more, or use fewer loci.".as_ptr())
        }
    }
}

// The bytes that R may still take under `ulimit` and in its container; infinite without a limit.
#[extendr]
fn rs_memory_room() -> f64 {
    memory::room().map_or(f64::INFINITY, |room| room as f64)
}

extendr_module! {
    mod memory;
    fn rs_memory_room;
}
