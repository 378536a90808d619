//! Counting a run's instructions by function, by line and by call stack.
//!
//! The counts are exact, because the machine is run one instruction at a time.
//! The work for each is constant, however deep the calls are.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::fmt::Write as _;
use std::io::{self, Write};

use coreloom_machine::{Inspect, Location};
use coreloom_source::printable;

/// A folded stack names this many outer calls, then [`ELIDED`] and the innermost.
/// Whole stacks would make the file quadratic in the depth of a recursion.
const MAX_STACK_DEPTH: usize = 200;
const ELIDED: &str = "...";

/// Far more than a flame graph can show. Further stacks count as their callers'.
const MAX_STACKS: usize = 1 << 20;

/// How much of a source line stands beside its count: what fits a terminal.
const EXCERPT_CHARACTERS: usize = 48;

/// What has been counted so far.
pub struct Profile {
    instructions: Vec<Instruction>,
    by_address: HashMap<u64, usize>,
    names: Names,
    stacks: Option<Stacks>,
    /// The instruction that is about to run.
    next: usize,
}

struct Instruction {
    function: usize,
    location: Option<Location>,
    count: u64,
}

impl Profile {
    /// An empty profile. Call stacks take time and room, so they are kept only if asked for.
    pub fn new(with_stacks: bool) -> Self {
        let stacks = with_stacks.then(Stacks::new);
        Self {
            instructions: Vec::new(),
            by_address: HashMap::new(),
            names: Names::default(),
            stacks,
            next: 0,
        }
    }

    /// Notes where a machine stands.
    pub fn look(&mut self, machine: &dyn Inspect) {
        self.next = *self.by_address.entry(machine.address()).or_insert_with(|| {
            let location = machine.frame(0).and_then(|frame| frame.location);
            self.instructions.push(Instruction {
                function: self.names.of_frame(machine, 0),
                location,
                count: 0,
            });
            self.instructions.len() - 1
        });
        if let Some(stacks) = &mut self.stacks {
            stacks.follow(machine, self.instructions[self.next].function, &mut self.names);
        }
    }

    /// Counts what was completed since the last look. An instruction that waits or fails is not.
    pub fn count(&mut self, completed: u64) {
        self.instructions[self.next].count += completed;
        if let Some(stacks) = &mut self.stacks {
            stacks.nodes[stacks.current].count += completed;
        }
    }

    /// The two tables, safe for a terminal.
    pub fn report(&self) -> String {
        let total = self.instructions.iter().map(|instruction| instruction.count).sum();
        let functions = self.instructions.iter().map(|it| (it.function, it.count));
        let lines = self
            .instructions
            .iter()
            .map(|it| (it.location.as_ref().map(|at| (&at.source.name, at.line)), it.count));
        let sources = self.instructions.iter().filter_map(|it| Some(&it.location.as_ref()?.source));
        let mut texts = HashMap::new();
        for source in sources {
            texts.entry(&source.name).or_insert_with(|| source.text.lines().collect::<Vec<_>>());
        }
        let line_name = |place: Option<(&String, u32)>| {
            let Some((file, line)) = place else { return "(no source)".to_owned() };
            let text = texts[file].get((line as usize).wrapping_sub(1)).map_or("", |text| text.trim());
            format!("{file}:{line}  {text:.EXCERPT_CHARACTERS$}")
        };
        format!(
            "profile: {total} instructions\n{}{}",
            table("function", total, functions, |function| self.names.texts[function].clone()),
            table("line", total, lines, line_name)
        )
    }

    /// Writes a line for each call stack: its names, outermost first, and its count.
    pub fn write_folded(&self, mut file: impl Write) -> io::Result<()> {
        let nodes = self.stacks.as_ref().map_or(&[][..], |stacks| &stacks.nodes);
        let names: Vec<String> =
            self.names.texts.iter().map(|name| printable(name).replace(';', ":")).collect();
        for (index, node) in nodes.iter().enumerate().filter(|(_, node)| node.count > 0) {
            let outwards = std::iter::successors(Some(index), |&index| Some(nodes[index].caller));
            let mut stack: Vec<&str> = outwards
                .take_while(|&index| index != ROOT)
                .map(|index| &*names[nodes[index].function])
                .collect();
            stack.reverse();
            writeln!(file, "{} {}", stack.join(";"), node.count)?;
        }
        file.flush()
    }
}

/// The sum for each key, greatest first.
fn table<K: Copy + Ord + std::hash::Hash>(
    heading: &str,
    total: u64,
    counts: impl Iterator<Item = (K, u64)>,
    name: impl Fn(K) -> String,
) -> String {
    let mut sums = HashMap::new();
    for (key, count) in counts.filter(|&(_, count)| count > 0) {
        *sums.entry(key).or_insert(0) += count;
    }
    let mut rows: Vec<(K, u64)> = sums.into_iter().collect();
    rows.sort_by_key(|&(key, count)| (Reverse(count), key));
    let mut text = format!("\ninstructions   share  {heading}\n");
    for (key, count) in rows {
        let share = 100.0 * count as f64 / total as f64;
        let _ = writeln!(text, "{count:>12}  {share:>5.1}%  {}", printable(name(key).trim_end()));
    }
    text
}

/// The names of functions, numbered as they are met.
#[derive(Default)]
struct Names {
    texts: Vec<String>,
    numbers: HashMap<String, usize>,
}

impl Names {
    fn number(&mut self, name: &str) -> usize {
        if let Some(&number) = self.numbers.get(name) {
            return number;
        }
        self.numbers.insert(name.to_owned(), self.texts.len());
        self.texts.push(name.to_owned());
        self.texts.len() - 1
    }

    fn of_frame(&mut self, machine: &dyn Inspect, index: usize) -> usize {
        let name = machine.frame(index).map(|frame| frame.name).filter(|name| !name.is_empty());
        self.number(name.as_deref().unwrap_or("(unnamed)"))
    }
}

/// The node that stands for no call.
const ROOT: usize = 0;

/// Every call stack met, as a tree.
struct Stacks {
    nodes: Vec<Node>,
    callees: HashMap<(usize, usize), usize>,
    /// The nodes of the active calls, outermost first, up to [`MAX_STACK_DEPTH`] of them.
    active: Vec<usize>,
    current: usize,
    /// The depth and the function for which `current` was found.
    found_for: Option<(usize, usize)>,
}

#[derive(Default)]
struct Node {
    caller: usize,
    function: usize,
    count: u64,
}

impl Stacks {
    fn new() -> Self {
        Self {
            nodes: vec![Node::default()],
            callees: HashMap::new(),
            active: Vec::new(),
            current: ROOT,
            found_for: None,
        }
    }

    fn follow(&mut self, machine: &dyn Inspect, function: usize, names: &mut Names) {
        let depth = machine.depth();
        if self.found_for.replace((depth, function)) == Some((depth, function)) {
            return;
        }
        let callers = depth.saturating_sub(1);
        self.active.truncate(callers);
        // One instruction may begin several calls.
        for level in self.active.len()..callers.min(MAX_STACK_DEPTH) {
            let node = self.callee(self.innermost(), names.of_frame(machine, callers - level));
            self.active.push(node);
        }
        let mut caller = self.innermost();
        if callers > MAX_STACK_DEPTH {
            caller = self.callee(caller, names.number(ELIDED));
        }
        self.current = self.callee(caller, function);
        self.active.extend((callers < MAX_STACK_DEPTH).then_some(self.current));
    }

    fn innermost(&self) -> usize {
        self.active.last().copied().unwrap_or(ROOT)
    }

    fn callee(&mut self, caller: usize, function: usize) -> usize {
        if self.nodes.len() == MAX_STACKS {
            return self.callees.get(&(caller, function)).copied().unwrap_or(caller);
        }
        *self.callees.entry((caller, function)).or_insert_with(|| {
            self.nodes.push(Node { caller, function, count: 0 });
            self.nodes.len() - 1
        })
    }
}
