//! The system's allocator, but for the words with which a failure ends the process.
//!
//! Stable Rust has no other way to replace its own. This is all of the command's `unsafe` code, and every
//! method only passes its arguments on.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::OnceLock;

use crate::failure::Failure;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

/// Made beforehand, since there will be no memory to make it in.
static REFUSAL: OnceLock<Failure> = OnceLock::new();

/// From now on an allocation that fails ends the process with this, even one that its caller could do without.
pub(super) fn refuse_with(refusal: Failure) {
    let _ = REFUSAL.set(refusal);
}

#[inline]
fn checked(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        refuse();
    }
    block
}

/// It does not allocate, lock or unwind.
#[cold]
fn refuse() {
    if let Some(Failure { status, text }) = REFUSAL.get() {
        let _ = rustix::io::write(rustix::stdio::stderr(), text.as_bytes());
        signal_hook::low_level::exit(*status as i32);
    }
}

struct Allocator;

// SAFETY: each method asks of its caller just what `System`'s does, and gives what that gives.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        checked(unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
