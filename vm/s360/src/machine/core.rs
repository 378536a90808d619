//! A processor that may exist only as a snapshot, until it is first used.

use std::cell::OnceCell;
use std::ops::{Deref, DerefMut};

use crate::processor::{Cpu, Processor, Stops};
use crate::storage::Saved;

/// A debugger keeps many snapshots and runs few, so a snapshot has no 16 MiB array and no cache.
pub struct Core {
    cpu: Cpu,
    saved: Saved,
    stops: Stops,
    /// Once it exists, the fields above are out of date.
    live: OnceCell<Box<Processor>>,
}

impl Core {
    pub fn new(cpu: Cpu, saved: Saved) -> Self {
        Self { cpu, saved, stops: Stops::default(), live: OnceCell::new() }
    }

    pub fn snapshot(&mut self) -> Self {
        let (cpu, saved, stops) = match self.live.get_mut() {
            Some(live) => (live.cpu.clone(), live.storage.save(), live.stops().clone()),
            None => (self.cpu.clone(), self.saved.clone(), self.stops.clone()),
        };
        Self { cpu, saved, stops, live: OnceCell::new() }
    }

    /// That of a snapshot.
    pub fn footprint(&self, report: &mut dyn FnMut(Option<usize>, usize)) {
        report(None, size_of_val(self.cpu.calls.0.as_slice()));
        self.saved.footprint(report);
    }
}

impl Deref for Core {
    type Target = Processor;

    fn deref(&self) -> &Processor {
        self.live.get_or_init(|| {
            let mut processor = Processor::new(self.cpu.clone(), self.saved.clone());
            processor.set_stops(&self.stops);
            processor
        })
    }
}

impl DerefMut for Core {
    fn deref_mut(&mut self) -> &mut Processor {
        let _: &Processor = self;
        self.live.get_mut().expect("it has just been made")
    }
}
