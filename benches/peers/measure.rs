//! Timing whole processes. A run with the wrong output is an error, never a figure.

use std::env;
use std::io;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use wait4::Wait4;

use crate::group::Contender;

/// What a contender needed for a kernel.
#[derive(Clone, Copy)]
pub struct Measurement {
    /// User and system time.
    pub processor: Duration,
    /// From starting the process to its end.
    pub elapsed: Duration,
    /// The peak resident size. Linux counts this benchmark's own, about 2 MiB, as a floor.
    pub memory_bytes: u64,
}

impl Measurement {
    fn best(self, other: Self) -> Self {
        Self {
            processor: self.processor.min(other.processor),
            elapsed: self.elapsed.min(other.elapsed),
            memory_bytes: self.memory_bytes.max(other.memory_bytes),
        }
    }
}

/// Whether a command's program is on the search path.
pub fn is_installed(command: &Command) -> bool {
    let path = env::var_os("PATH").unwrap_or_default();
    env::split_paths(&path).any(|folder| folder.join(command.get_program()).is_file())
}

/// Each contender's least time and greatest memory. They take turns, so that a busy spell slows all alike.
pub fn measure(contenders: &[&Contender], kernel: &str, runs: usize) -> Result<Vec<Measurement>, String> {
    let once = |contender: &&Contender| {
        run(contender, kernel).map_err(|error| format!("{kernel} on {}: {error}", contender.name))
    };
    let mut results = contenders.iter().map(once).collect::<Result<Vec<_>, _>>()?;
    for _ in 1..runs {
        for (result, contender) in results.iter_mut().zip(contenders) {
            *result = result.best(once(contender)?);
        }
    }
    Ok(results)
}

fn run(contender: &Contender, kernel: &str) -> io::Result<Measurement> {
    let mut command = (contender.command)(kernel);
    // Cargo's library path would make the loader search more folders at every start.
    command.env_remove("LD_LIBRARY_PATH").stdout(Stdio::piped());
    let start = Instant::now();
    let mut child = command.spawn()?;
    let output = child.stdout.take().map(io::read_to_string).transpose()?.unwrap_or_default();
    let ending = child.wait4()?;
    let elapsed = start.elapsed();
    if !ending.status.success() {
        return Err(io::Error::other(ending.status.to_string()));
    }
    if !(contender.is_right)(kernel, &output) {
        return Err(io::Error::other(format!("wrong output:\n{output}")));
    }
    let usage = ending.rusage;
    // A time of its own leaves out its start, but grows when the computer is busy. The lesser is the fairer.
    let processor = (contender.own_time)(&output).unwrap_or(Duration::MAX).min(usage.utime + usage.stime);
    Ok(Measurement { processor, elapsed, memory_bytes: usage.maxrss })
}
