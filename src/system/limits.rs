//! The limits that `ulimit` puts on this process. Passing one is an error, not a death by a signal.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rustix::io::Errno;
use rustix::process::{Resource, getrlimit};
use signal_hook::consts::{SIGABRT, SIGXFSZ};

use crate::failure::{Failure, Status};

/// Address space for the command's own code, stack and buffers.
const OWN_BYTES: u64 = 32 << 20;

/// As much as a process usually has.
const STACK_BYTES: usize = 8 << 20;

/// Address space for each byte that a machine counts. Its heap doubles between
/// collections, and a table that grows is for a moment there twice.
const SPACE_PER_BYTE: u64 = 4;

fn address_space() -> Option<u64> {
    [Resource::As, Resource::Data].into_iter().filter_map(|resource| getrlimit(resource).current).min()
}

/// The most memory that a machine can safely be allowed, if the address space is limited.
pub fn affordable_memory() -> Option<usize> {
    const WHOLE_KIBIBYTES: u64 = !1023;
    let space = address_space()?;
    usize::try_from((space.saturating_sub(OWN_BYTES).max(space / 4) / SPACE_PER_BYTE) & WHOLE_KIBIBYTES).ok()
}

/// Does the command's `work`, in which a write past the largest file fails as on a full disk.
///
/// Memory that runs out outside a machine ends the process with a refusal, and the status of a limit.
pub fn within_limits<T>(work: impl FnOnce() -> T) -> T {
    // If a signal cannot be caught, it ends the process as usual.
    if getrlimit(Resource::Fsize).current.is_some() {
        let _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
    }
    if address_space().is_none() {
        return work();
    }
    super::allocator::refuse_with(refusal());
    // The C library aborts if memory for its own use fails.
    let always = Arc::new(AtomicBool::new(true));
    let _ = signal_hook::flag::register_conditional_shutdown(SIGABRT, Status::Limit as i32, always);
    refuse_when_no_stack_is_left();
    // The process's own stack takes its space as it grows, and there might be none left.
    stacker::grow(STACK_BYTES, work)
}

fn refusal() -> Failure {
    Failure::new(Status::Limit, "stopped for needing more memory than `ulimit` leaves it")
}

/// `stacker` panics if it cannot map a stack, and quotes the system's error.
fn refuse_when_no_stack_is_left() {
    let (usual, no_memory) = (std::panic::take_hook(), std::io::Error::from(Errno::NOMEM).to_string());
    let refusal = refusal();
    std::panic::set_hook(Box::new(move |panic| {
        if panic.payload_as_str().is_some_and(|message| message.contains(&no_memory)) {
            std::process::exit(refusal.report().into());
        }
        usual(panic);
    }));
}
