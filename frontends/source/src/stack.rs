//! Recursion that cannot overflow the native stack.

use std::cell::Cell;

/// More than any pass uses between two calls of [`with_stack`], even unoptimized.
const RED_ZONE: usize = 128 << 10;

/// Large enough that a new segment is rarely needed.
const SEGMENT: usize = 4 << 20;

/// So much is taken to be free at a thread's first call. Asking the system would slow every start.
const TAKEN_ON_TRUST: usize = 32 << 10;

thread_local! {
    /// The address of the stack at that call.
    static FIRST: Cell<Option<usize>> = const { Cell::new(None) };
}

/// Runs `work`, on a new stack segment if the present one is nearly full.
///
/// Wrap the body of one function in every cycle of recursion. The caller must
/// still bound the depth, or the segments would use all the memory.
#[inline]
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    if has_room() { work() } else { stacker::grow(SEGMENT, work) }
}

fn has_room() -> bool {
    let marker = 0u8;
    let here = (&raw const marker).addr();
    let first = FIRST.get().unwrap_or(here);
    FIRST.set(Some(first));
    first.abs_diff(here) < TAKEN_ON_TRUST || stacker::remaining_stack().is_some_and(|left| left >= RED_ZONE)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn recursion_outgrows_the_thread_stack() {
        fn depth(remaining: u32) -> u32 {
            with_stack(|| {
                let ballast = std::hint::black_box([1; 256]);
                if remaining == 0 { 0 } else { depth(remaining - 1) + std::hint::black_box(&ballast)[0] }
            })
        }
        assert_eq!(depth(20_000), 20_000);
    }
}
