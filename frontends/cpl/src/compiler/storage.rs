//! Where each binding is kept, and what each closure captures.
//!
//! A variable that is made only once is a global if anything but its own code
//! needs it. Any other lives in its owner's frame and is captured by value; it
//! gets a cell only if a change to it must be seen from elsewhere.

use std::collections::HashMap;

use super::tree::*;

/// Where a binding is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Home {
    /// In its owner's frame and in the closures that use it.
    Frame,
    Global,
    /// Nowhere: it is a function that captures nothing.
    Constant(FunctionId),
}

#[derive(Clone, Copy, Debug)]
pub struct Kept {
    pub home: Home,
    /// The home holds a reference to the value.
    pub indirect: bool,
    /// A function other than its owner uses it.
    pub seen_inside: bool,
}

#[derive(Debug)]
pub struct Storage {
    kept: Vec<Kept>,
    captures: Vec<Vec<BindingId>>,
    positions: HashMap<(FunctionId, BindingId), u32>,
}

impl Storage {
    pub fn plan(program: &Program<'_>) -> Self {
        let mut users = vec![Vec::new(); program.bindings.len()];
        for (user, function) in (0..).map(FunctionId).zip(&program.functions) {
            for &used in &function.uses {
                let actual = program.actual(used);
                users[actual.index()].push(user);
                if let BindingKind::Copy(original) = program[actual].kind {
                    let copier = program.parent(program[actual].owner);
                    users[original.index()].extend((copier != program[original].owner).then_some(copier));
                }
            }
        }
        let kept =
            program.bindings.iter().zip(&users).map(|(binding, users)| keep(binding, !users.is_empty()));
        let captures = vec![Vec::new(); program.functions.len()];
        let mut storage = Self { kept: kept.collect(), captures, positions: HashMap::new() };
        storage.capture(program, &users);
        storage
    }

    pub fn kept(&self, binding: BindingId) -> Kept {
        self.kept[binding.index()]
    }

    /// What the closures of a function hold, in order.
    pub fn captures(&self, function: FunctionId) -> &[BindingId] {
        &self.captures[function.index()]
    }

    /// Where the closures of a function hold a binding, if they do.
    pub fn position(&self, function: FunctionId, binding: BindingId) -> Option<u32> {
        self.positions.get(&(function, binding)).copied()
    }

    /// Each function is taken to be a constant until it is found to capture
    /// something. Then those who use it must capture it in turn.
    fn capture(&mut self, program: &Program<'_>, users: &[Vec<FunctionId>]) {
        let needs_of = |binding: BindingId| users[binding.index()].iter().map(move |&user| (user, binding));
        let in_frames =
            (0..users.len() as u32).map(BindingId).filter(|&it| self.kept(it).home == Home::Frame);
        let mut needs: Vec<_> = in_frames.flat_map(needs_of).collect();
        while let Some((function, binding)) = needs.pop() {
            let Binding { owner, kind, .. } = program[binding];
            let own_name = program[function].binding;
            let is_callee = binding == own_name && !self.kept(binding).indirect;
            let is_at_hand = is_callee || owner == function && !matches!(kind, BindingKind::Copy(_));
            if is_at_hand
                || self.kept(binding).home != Home::Frame
                || self.position(function, binding).is_some()
            {
                continue;
            }
            let captures = &mut self.captures[function.index()];
            self.positions.insert((function, binding), captures.len() as u32);
            captures.push(binding);
            let source = match kind {
                BindingKind::Copy(original) if owner == function => original,
                _ => binding,
            };
            needs.push((program.parent(function), source));
            if self.kept(own_name).home == Home::Constant(function) {
                let once = program[own_name].extent != Extent::Repeated;
                self.kept[own_name.index()].home = if once { Home::Global } else { Home::Frame };
                // A function that is named before it is made is captured as a cell, and filled in later.
                self.kept[own_name.index()].indirect = !once && program[own_name].assigned;
                needs.extend(needs_of(own_name));
            }
        }
    }
}

fn keep(binding: &Binding, seen_inside: bool) -> Kept {
    let is_alias = binding.is_alias();
    let home = match (binding.kind, &binding.extent) {
        (_, Extent::Published(_)) => Home::Global,
        (_, Extent::Input { .. }) => Home::Frame,
        (BindingKind::Function(function), _) => Home::Constant(function),
        (BindingKind::Copy(_), _) | (_, Extent::Repeated) => Home::Frame,
        _ if seen_inside || binding.shared && !is_alias => Home::Global,
        _ => Home::Frame,
    };
    let needs_cell = home == Home::Frame && (binding.shared || binding.assigned && seen_inside);
    Kept { home, indirect: is_alias || needs_cell, seen_inside }
}
