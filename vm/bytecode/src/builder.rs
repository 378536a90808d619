//! Writing modules: pools without duplicates, forward jumps and stack depth.
//!
//! The builders check nothing. What they make goes through [`verify`](crate::verify).

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Arc;

use coreloom_machine::{Source, Span};

use crate::encoding::encode;
use crate::{
    Constant, Export, Flow, Function, Global, Instruction, LineEntry, Mark, Module, Opcode, Place, RealRange,
    Region, RegionKind, Variable,
};

/// Collects the tables of a [`Module`].
#[derive(Debug)]
pub struct ModuleBuilder {
    module: Module,
    reals: HashMap<u64, u32>,
    texts: HashMap<Vec<u8>, u32>,
    literals: HashMap<String, u32>,
    shared_globals: HashMap<String, u32>,
    imports: HashMap<String, u32>,
}

fn append<T>(table: &mut Vec<T>, entry: T) -> u32 {
    table.push(entry);
    table.len() as u32 - 1
}

fn intern<K, T>(
    seen: &mut HashMap<K::Owned, u32>,
    key: &K,
    table: &mut Vec<T>,
    make: impl FnOnce() -> T,
) -> u32
where
    K: ?Sized + Hash + Eq + ToOwned<Owned: Hash + Eq>,
{
    if let Some(&index) = seen.get(key) {
        return index;
    }
    let index = append(table, make());
    seen.insert(key.to_owned(), index);
    index
}

impl ModuleBuilder {
    /// An empty module.
    pub fn new(language: &str, source: Arc<Source>, range: RealRange) -> Self {
        Self {
            module: Module {
                language: language.to_owned(),
                source,
                range,
                constants: Vec::new(),
                globals: Vec::new(),
                imports: Vec::new(),
                exports: Vec::new(),
                functions: Vec::new(),
            },
            reals: HashMap::new(),
            texts: HashMap::new(),
            literals: HashMap::new(),
            shared_globals: HashMap::new(),
            imports: HashMap::new(),
        }
    }

    /// The shortest instruction that pushes a finite real.
    pub fn real(&mut self, real: f64) -> Instruction {
        let whole = real as u32;
        if f64::from(whole).to_bits() == real.to_bits() {
            return Instruction { opcode: Opcode::Whole, a: whole, b: 0 };
        }
        let a = intern(&mut self.reals, &real.to_bits(), &mut self.module.constants, || Constant::Real(real));
        Instruction { opcode: Opcode::Constant, a, b: 0 }
    }

    /// The instruction that pushes a string.
    pub fn text(&mut self, bytes: &[u8]) -> Instruction {
        let a = intern(&mut self.texts, bytes, &mut self.module.constants, || Constant::Text(bytes.into()));
        Instruction { opcode: Opcode::Constant, a, b: 0 }
    }

    /// The instruction that pushes a [`Constant::Literal`].
    pub fn literal(&mut self, text: &str) -> Instruction {
        let a =
            intern(&mut self.literals, text, &mut self.module.constants, || Constant::Literal(text.into()));
        Instruction { opcode: Opcode::Constant, a, b: 0 }
    }

    /// The instruction that calls a library function.
    pub fn import(&mut self, name: &str, arguments: u32) -> Instruction {
        let a = intern(&mut self.imports, name, &mut self.module.imports, || name.into());
        Instruction { opcode: Opcode::Import, a, b: arguments }
    }

    /// A new global that only this module sees.
    pub fn private_global(&mut self, name: &str) -> u32 {
        append(&mut self.module.globals, Global { name: name.into(), shared: false })
    }

    /// The global that all modules of the language know by this name.
    pub fn shared_global(&mut self, name: &str) -> u32 {
        let make = || Global { name: name.into(), shared: true };
        intern(&mut self.shared_globals, name, &mut self.module.globals, make)
    }

    /// The private global in which code is to put a function for other languages.
    pub fn export(&mut self, name: &str, signature: String) -> u32 {
        let global = self.private_global(name);
        self.module.exports.push(Export { name: name.into(), signature, global });
        global
    }

    /// Reserves the number of a function, so that code can name it before it is
    /// defined. The first is the module's entry.
    pub fn declare_function(&mut self) -> u32 {
        append(&mut self.module.functions, Function::default())
    }

    /// Gives a declared function its code.
    pub fn define_function(&mut self, index: u32, function: FunctionBuilder) {
        self.module.functions[index as usize] = function.finish();
    }

    /// The module, not yet verified.
    pub fn finish(self) -> Module {
        self.module
    }
}

/// A place in a function's code that can be named before it is reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label(u32);

#[derive(Clone, Copy, Debug)]
struct LabelState {
    pc: u32,
    /// The stack depth and open blocks of a jump to it.
    arrival: Option<(u32, u32)>,
}

/// A builder starts with room for a function of this many instructions, since growing by steps is slow.
const USUAL_LENGTH: usize = 48;

/// Writes one function, and keeps count of its stack so that a compiler knows
/// the slot of each variable it pushes.
#[derive(Debug)]
pub struct FunctionBuilder {
    /// Until `finish`, its targets are labels.
    function: Function,
    instructions: Vec<Instruction>,
    lines: Vec<LineEntry>,
    labels: Vec<LabelState>,
    depth: u32,
    blocks: u32,
    reachable: bool,
    /// What the next instruction is attributed to.
    origin: LineEntry,
}

impl FunctionBuilder {
    /// A function whose stack holds the callee and its arguments.
    pub fn new(name: &str, kind: u8, parameters: u32) -> Self {
        Self {
            function: Function { name: name.to_owned(), kind, parameters, ..Function::default() },
            instructions: Vec::with_capacity(USUAL_LENGTH),
            lines: Vec::with_capacity(USUAL_LENGTH),
            labels: Vec::with_capacity(USUAL_LENGTH / 4),
            depth: parameters.saturating_add(1),
            blocks: 0,
            reachable: true,
            origin: LineEntry { pc: 0, line: 0, span: Span::default(), statement: false },
        }
    }

    /// Says how many values its closures hold.
    pub fn set_captures(&mut self, captures: u32) {
        self.function.captures = captures;
    }

    /// The position of the next instruction.
    pub fn pc(&self) -> u32 {
        self.instructions.len() as u32
    }

    /// How many slots are in use, which is the slot of the next value pushed.
    pub fn depth(&self) -> u32 {
        self.depth
    }

    /// States the depth after a jump or return, where the count cannot know it.
    pub fn set_depth(&mut self, depth: u32) {
        self.depth = depth;
    }

    /// How many dynamic blocks the function has open.
    pub fn blocks(&self) -> u32 {
        self.blocks
    }

    /// As [`set_depth`](Self::set_depth), for dynamic blocks.
    pub fn set_blocks(&mut self, blocks: u32) {
        self.blocks = blocks;
    }

    /// False from a jump or return until the next label is placed.
    pub fn is_reachable(&self) -> bool {
        self.reachable
    }

    /// Attributes the instructions that follow to an operation. Line 0 is no source.
    pub fn at(&mut self, line: u32, span: Span) {
        (self.origin.line, self.origin.span) = (line, span);
    }

    /// The line and span to which the next instruction is attributed.
    pub fn origin(&self) -> (u32, Span) {
        (self.origin.line, self.origin.span)
    }

    /// As [`at`](Self::at), and the next instruction starts a statement.
    pub fn statement(&mut self, line: u32, span: Span) {
        self.at(line, span);
        self.origin.statement = true;
    }

    /// Adds an instruction that has no target.
    pub fn push(&mut self, instruction: Instruction) {
        let origin = LineEntry { pc: self.pc(), ..self.origin };
        let last = self.lines.last().map_or((0, Span::default()), |last| (last.line, last.span));
        if origin.statement || last != (origin.line, origin.span) {
            self.lines.push(origin);
        }
        self.origin.statement = false;
        self.depth = self.depth.saturating_sub(instruction.pops() as u32) + instruction.pushes() as u32;
        self.blocks = self.blocks.saturating_add_signed(instruction.block_change());
        self.reachable &= matches!(instruction.opcode.flow(), Flow::Next | Flow::Branch);
        self.instructions.push(instruction);
    }

    /// Adds an instruction with no operand.
    pub fn op(&mut self, opcode: Opcode) {
        self.op2(opcode, 0, 0);
    }

    /// Adds an instruction with one operand.
    pub fn op1(&mut self, opcode: Opcode, a: u32) {
        self.op2(opcode, a, 0);
    }

    /// Adds an instruction with two operands.
    pub fn op2(&mut self, opcode: Opcode, a: u32, b: u32) {
        self.push(Instruction { opcode, a, b });
    }

    /// Discards slots until `depth` are left.
    pub fn drop_to(&mut self, depth: u32) {
        if self.depth > depth {
            self.op1(Opcode::Drop, self.depth - depth);
        }
    }

    /// A label that is not yet placed.
    pub fn label(&mut self) -> Label {
        Label(append(&mut self.labels, LabelState { pc: u32::MAX, arrival: None }))
    }

    /// Whether a label has been placed.
    pub fn is_placed(&self, label: Label) -> bool {
        self.labels[label.0 as usize].pc != u32::MAX
    }

    /// Places a label. If something jumps to it already, the depth becomes that of the jump.
    pub fn place(&mut self, label: Label) {
        let pc = self.pc();
        let state = &mut self.labels[label.0 as usize];
        state.pc = pc;
        if let Some(arrival) = state.arrival {
            (self.depth, self.blocks) = arrival;
        }
        self.reachable = true;
    }

    /// Adds an instruction whose one operand is a target.
    pub fn jump(&mut self, opcode: Opcode, label: Label) {
        self.op1(opcode, label.0);
        self.arrive(label, self.depth, self.blocks);
    }

    /// Adds a `jump_on` the predicacy flag.
    pub fn jump_on(&mut self, success: bool, label: Label) {
        self.op2(Opcode::JumpOn, label.0, success.into());
        self.arrive(label, self.depth, self.blocks);
    }

    /// Adds a `switch`.
    pub fn switch(&mut self, labels: &[Label]) {
        let table = append(&mut self.function.tables, labels.iter().map(|label| label.0).collect());
        self.op1(Opcode::Switch, table);
        for &label in labels {
            self.arrive(label, self.depth, self.blocks);
        }
    }

    /// Covers the code from `start` to here. Unwinding keeps `depth` slots and
    /// `blocks` dynamic blocks, and goes to `target`. Add inner regions first.
    pub fn region(&mut self, kind: RegionKind, start: u32, target: Label, depth: u32, blocks: u32) {
        self.function.regions.push(Region { kind, start, end: self.pc(), target: target.0, depth, blocks });
        self.arrive(target, depth + 1, blocks);
    }

    /// Names the next instruction, for the debugger.
    pub fn mark(&mut self, name: &str) {
        self.function.marks.push(Mark { name: name.to_owned(), pc: self.pc() });
    }

    /// Names a variable from here on, and gives a number for [`end_variable`](Self::end_variable).
    pub fn variable(&mut self, name: &str, type_name: &str, place: Place, indirect: bool) -> u32 {
        let (name, type_name) = (name.to_owned(), type_name.to_owned());
        let variable = Variable { name, type_name, place, indirect, start: self.pc(), end: u32::MAX };
        append(&mut self.function.variables, variable)
    }

    /// Names a variable for the whole function, as an outer one.
    pub fn outer_variable(&mut self, name: &str, type_name: &str, place: Place, indirect: bool) {
        let index = self.variable(name, type_name, place, indirect);
        self.function.variables[index as usize].start = 0;
    }

    /// Ends the scope of a variable here.
    pub fn end_variable(&mut self, variable: u32) {
        self.function.variables[variable as usize].end = self.pc();
    }

    fn arrive(&mut self, label: Label, depth: u32, blocks: u32) {
        self.labels[label.0 as usize].arrival = Some((depth, blocks));
    }

    fn finish(mut self) -> Function {
        // A label that was never placed stays out of range, for the verifier to find.
        let resolve =
            |label: &mut u32| *label = self.labels.get(*label as usize).map_or(u32::MAX, |state| state.pc);
        for instruction in self.instructions.iter_mut().filter(|instruction| instruction.target().is_some()) {
            resolve(&mut instruction.a);
        }
        self.function.tables.iter_mut().flatten().for_each(resolve);
        self.function.regions.iter_mut().for_each(|region| resolve(&mut region.target));
        self.function.variables.sort_by_key(|variable| variable.start);
        self.function.code = encode(&self.instructions);
        // A copy has no room to spare, and leaves the next builder a buffer of the size that it wants.
        self.function.lines = self.lines.clone();
        self.function.variables.shrink_to_fit();
        self.function
    }
}
