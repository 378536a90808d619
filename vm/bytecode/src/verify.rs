//! The verifier.
//!
//! In a [`Verified`] module every operand of a reachable instruction is in
//! range, control never runs off the end, and each instruction is always reached
//! with the same stack depth and the same number of open dynamic blocks. The
//! engine's unchecked accesses rest on this. Types are not checked here: the
//! engine checks them as it runs. The time taken is linear in the module's size.

use crate::encoding::decode;
use crate::{
    Constant, Flow, Function, Instruction, Module, Opcode, Operand, Place, RealRange, RegionKind, WholeRange,
};

/// The most slots that one call may use: enough for a call with millions of
/// arguments, and small enough that byte offsets fit 32 bits.
pub const MAX_FRAME_SLOTS: u32 = 1 << 24;

/// The widest word that the bit operations hold in a real.
const MAX_WIDTH: u32 = 52;

/// Why a module was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum VerifyError {
    /// A table of the module is wrong.
    #[error("invalid bytecode: {0}")]
    Module(&'static str),
    /// A function is wrong.
    #[error("invalid bytecode in function {function} at instruction {pc}: {problem}")]
    Function {
        /// Its index.
        function: usize,
        /// The instruction.
        pc: usize,
        /// What is wrong.
        problem: &'static str,
    },
}

/// A module that passed [`verify`], which is the only way to make one.
#[derive(Clone, Debug)]
pub struct Verified {
    module: Module,
    functions: Vec<VerifiedFunction>,
}

impl Verified {
    /// The module.
    pub fn module(&self) -> &Module {
        &self.module
    }

    /// Its source, on which nothing that is verified depends.
    pub fn source_mut(&mut self) -> &mut std::sync::Arc<coreloom_machine::Source> {
        &mut self.module.source
    }

    /// The module, to be changed and verified again.
    pub fn into_module(self) -> Module {
        self.module
    }

    /// The decoded code, in the order of [`Module::functions`].
    pub fn functions(&self) -> &[VerifiedFunction] {
        &self.functions
    }
}

/// What the verifier learnt about a function.
#[derive(Clone, Debug)]
pub struct VerifiedFunction {
    /// Its instructions.
    pub instructions: Vec<Instruction>,
    /// The frame before each instruction.
    pub shapes: Vec<Shape>,
    /// The most slots that it uses.
    pub max_depth: u32,
}

/// The form of a frame before an instruction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Shape {
    /// Slots in use. The callee always has one, so 0 marks code that cannot be reached.
    pub depth: u32,
    /// Dynamic blocks that the call has open.
    pub blocks: u32,
}

impl Shape {
    /// Whether control can come to the instruction.
    pub fn is_reachable(self) -> bool {
        self.depth != 0
    }
}

/// Checks a module from any origin.
///
/// # Errors
/// The first rule that it breaks.
pub fn verify(module: Module) -> Result<Verified, VerifyError> {
    check_tables(&module).map_err(VerifyError::Module)?;
    let check = |(index, function)| {
        check_function(&module, function).map_err(|(pc, problem)| VerifyError::Function {
            function: index,
            pc,
            problem,
        })
    };
    let functions = module.functions.iter().enumerate().map(check).collect::<Result<_, _>>()?;
    Ok(Verified { module, functions })
}

type Problem = &'static str;

fn require(holds: bool, problem: Problem) -> Result<(), Problem> {
    if holds { Ok(()) } else { Err(problem) }
}

fn check_tables(module: &Module) -> Result<(), Problem> {
    let entry = module.functions.first().ok_or("there is no function")?;
    require(entry.captures == 0, "the entry function captures values")?;
    if let RealRange::Magnitudes { low, high } = module.range {
        require(-1022 <= low && low < high && high <= 1024, "the range of reals is impossible")?;
    }
    let is_global = |export: &crate::Export| (export.global as usize) < module.globals.len();
    require(module.exports.iter().all(is_global), "an export is kept in no global")?;
    let not_finite = |constant: &Constant| matches!(constant, Constant::Real(real) if !real.is_finite());
    require(!module.constants.iter().any(not_finite), "a real constant is not finite")
}

fn check_function(module: &Module, function: &Function) -> Result<VerifiedFunction, (usize, Problem)> {
    let instructions = decode(&function.code)?;
    let mut walk = Walk {
        module,
        function,
        shapes: vec![Shape::default(); instructions.len()],
        table_shapes: vec![None; function.tables.len()],
        waiting: Vec::new(),
        max_depth: 0,
    };
    walk.start().map_err(|problem| (0, problem))?;
    while let Some(pc) = walk.waiting.pop() {
        walk.follow(pc, instructions[pc as usize]).map_err(|problem| (pc as usize, problem))?;
    }
    Ok(VerifiedFunction { instructions, shapes: walk.shapes, max_depth: walk.max_depth })
}

/// Visits each reachable instruction once.
struct Walk<'a> {
    module: &'a Module,
    function: &'a Function,
    shapes: Vec<Shape>,
    /// A table that many switches share is walked only once.
    table_shapes: Vec<Option<Shape>>,
    waiting: Vec<u32>,
    max_depth: u32,
}

impl Walk<'_> {
    fn start(&mut self) -> Result<(), Problem> {
        let function = self.function;
        require(function.captures < MAX_FRAME_SLOTS, "it captures too many values")?;
        require(function.lines.is_sorted_by_key(|entry| entry.pc), "the line table is out of order")?;
        for variable in &function.variables {
            require(self.is_place(variable.place), "a variable is kept in no place")?;
        }
        for region in &function.regions {
            require(region.depth > 0, "a region discards the callee")?;
            require(region.blocks <= self.shapes.len() as u32, "a region keeps too many dynamic blocks")?;
            if let RegionKind::Landing { scope } = region.kind {
                require(scope < region.depth, "a region discards its scope")?;
            }
            self.arrive(
                region.target,
                Shape { depth: region.depth.saturating_add(1), blocks: region.blocks },
            )?;
        }
        self.arrive(0, Shape { depth: function.parameters.saturating_add(1), blocks: 0 })
    }

    fn is_place(&self, place: Place) -> bool {
        match place {
            Place::Local(slot) => slot < MAX_FRAME_SLOTS,
            Place::Captured(index) => index < self.function.captures,
            Place::Global(index) => (index as usize) < self.module.globals.len(),
            Place::Function(index) => self.captures_of(index) == Some(0),
        }
    }

    fn captures_of(&self, function: u32) -> Option<u32> {
        self.module.functions.get(function as usize).map(|function| function.captures)
    }

    fn arrive(&mut self, pc: u32, shape: Shape) -> Result<(), Problem> {
        require(shape.depth <= MAX_FRAME_SLOTS, "the stack is too deep")?;
        let known = self.shapes.get_mut(pc as usize).ok_or("control leaves the code")?;
        if known.is_reachable() {
            require(known.depth == shape.depth, "paths join with different stack depths")?;
            return require(known.blocks == shape.blocks, "paths join in different dynamic blocks");
        }
        *known = shape;
        self.max_depth = self.max_depth.max(shape.depth);
        self.waiting.push(pc);
        Ok(())
    }

    fn follow(&mut self, pc: u32, instruction: Instruction) -> Result<(), Problem> {
        let before = self.shapes[pc as usize];
        require(instruction.pops() < before.depth as usize, "the stack underflows")?;
        let kept = before.depth - instruction.pops() as u32;
        for (meaning, operand) in instruction.operands() {
            require(self.is_operand(meaning, operand, kept), "an operand is out of range")?;
        }
        match instruction.opcode {
            Opcode::StoreLocal => require(instruction.a != 0, "it stores over the callee")?,
            Opcode::Chain => require(kept > self.function.parameters, "it has dropped a parameter")?,
            Opcode::Closure => {
                require(
                    self.captures_of(instruction.a) == Some(instruction.b),
                    "the wrong number is captured",
                )?;
            }
            _ => {}
        }
        let blocks = before.blocks.checked_add_signed(instruction.block_change());
        let blocks = blocks.ok_or("no dynamic block is open")?;
        let after = Shape { depth: kept + instruction.pushes() as u32, blocks };
        if let Some(target) = instruction.target() {
            self.arrive(target, after)?;
        }
        if instruction.opcode == Opcode::Switch {
            self.arrive_at_table(instruction.a as usize, after)?;
        }
        match instruction.opcode.flow() {
            Flow::Next | Flow::Branch => self.arrive(pc + 1, after),
            Flow::Jump | Flow::Leave => Ok(()),
        }
    }

    fn arrive_at_table(&mut self, table: usize, shape: Shape) -> Result<(), Problem> {
        match self.table_shapes[table].replace(shape) {
            Some(known) => require(known == shape, "a table is used with different stacks"),
            None => self.function.tables[table].iter().try_for_each(|&target| self.arrive(target, shape)),
        }
    }

    fn is_operand(&self, meaning: Operand, operand: u32, slots: u32) -> bool {
        let (index, module) = (operand as usize, self.module);
        match meaning {
            Operand::Number | Operand::Count | Operand::Target => true,
            Operand::Flag => operand <= 1,
            Operand::Width => operand <= MAX_WIDTH,
            Operand::Range => WholeRange::from_operand(operand).is_some(),
            Operand::Kind => u8::try_from(operand).is_ok(),
            Operand::Local => operand < slots,
            Operand::Captured => operand < self.function.captures,
            Operand::Constant => index < module.constants.len(),
            Operand::Global => index < module.globals.len(),
            Operand::Name => module.globals.get(index).is_some_and(|global| global.shared),
            Operand::Import => index < module.imports.len(),
            Operand::Function => index < module.functions.len(),
            Operand::Table => index < self.function.tables.len(),
        }
    }
}
