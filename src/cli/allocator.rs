//! Ends the program with a clear error when the system refuses memory.
//!
//! Rust's own answer is an abort with no advice, and stable Rust offers no hook for it but the
//! allocator. Ending on the spot is safe, since a checkpoint survives a kill at any moment.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::{self, Cursor, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::signals::exit_now;
use crate::Error;
use crate::error::OutOfMemory;

/// How long a blocked stderr may delay the end.
const PATIENCE: Timespec = Timespec {
    tv_sec: 1,
    tv_nsec: 0,
};

/// The system's allocator, except that it never returns a failure.
pub struct Allocator;

// SAFETY: every call goes to `System` with the caller's own arguments, and its result is returned
// unchanged or not at all. `give_up` neither allocates nor unwinds.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn granted(block: *mut u8, bytes: usize) -> *mut u8 {
    if block.is_null() {
        give_up(OutOfMemory { bytes });
    }
    block
}

#[cold]
fn give_up(refusal: OutOfMemory) -> ! {
    static IS_ENDING: AtomicBool = AtomicBool::new(false);
    // Several threads tend to fail together; the first speaks for all.
    while IS_ENDING.swap(true, Ordering::Relaxed) {
        std::thread::sleep(std::time::Duration::MAX);
    }
    // About twice the length of the message.
    let mut line = Cursor::new([0; 512]);
    let _ = writeln!(line, "error: {refusal}");
    let stderr = io::stderr();
    if poll(&mut [PollFd::new(&stderr, PollFlags::OUT)], Some(&PATIENCE)) != Ok(0) {
        let _ = rustix::io::write(&stderr, &line.get_ref()[..line.position() as usize]);
    }
    exit_now(&Error::Failure(String::new()))
}
