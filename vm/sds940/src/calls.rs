//! The calls that have not been seen to return. The hardware has no stack, so this is a reconstruction.

/// The most calls that are remembered.
const MAX_CALLS: usize = 256;

/// How far past its call a routine is taken to return, by skipping or over its arguments.
const MAX_SKIP: u32 = 8;

#[derive(Clone, Copy)]
pub struct Call {
    pub site: u32,
    /// Where its link is; 0 for a POP.
    pub link: u32,
    pub entry: u32,
}

#[derive(Clone, Default)]
pub struct Calls {
    /// Outermost first.
    pub open: Vec<Call>,
    /// A debugger wants a stop when fewer calls than this are open.
    pub trap_depth: usize,
}

impl Calls {
    /// A routine has one link word, so calling it again shows that its last call was abandoned.
    #[inline(always)]
    pub fn note_call(&mut self, new: Call) {
        let is_abandoned = |call: &Call| call.site == new.site || (new.link != 0 && call.link == new.link);
        self.open.truncate(self.open.iter().position(is_abandoned).unwrap_or(MAX_CALLS - 1));
        self.open.push(new);
    }

    /// Notes a branch that may be a return.
    #[inline(always)]
    pub fn note_return(&mut self, target: u32) {
        let is_left = |call: &Call| (1..=MAX_SKIP).contains(&target.wrapping_sub(call.site));
        if let Some(left) = self.open.iter().rposition(is_left) {
            self.open.truncate(left);
        }
    }

    #[inline(always)]
    pub fn is_trapped(&self) -> bool {
        self.open.len() < self.trap_depth
    }
}
