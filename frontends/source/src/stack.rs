//! Recursion that cannot overflow the native stack.

/// More than any pass uses between two calls of [`with_stack`], even unoptimized.
const RED_ZONE: usize = 128 << 10;

/// Large enough that a new segment is rarely needed.
const SEGMENT: usize = 4 << 20;

/// Runs `work`, on a new stack segment if the present one is nearly full.
///
/// Wrap the body of one function in every cycle of recursion. The caller must
/// still bound the depth, or the segments would use all the memory.
#[inline]
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(RED_ZONE, SEGMENT, work)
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
