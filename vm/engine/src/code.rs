//! The code that a machine has loaded.
//!
//! Loading gives each function a number, each global a cell and each constant a
//! value. These stay fixed while the module lives, and it lives, whole, while
//! any of its functions is running or referred to.

use std::rc::Rc;
use std::sync::Arc;

use coreloom_bytecode::{Constant, Function, Instruction, Shape, Verified, VerifiedFunction};

use crate::arithmetic::Window;
use crate::fast::{Door, FastCode};
use crate::heap::{Marker, OutOfMemory, Slab};
use crate::runtime::{Formula, Runtime, Runtimes};
use crate::state::State;
use crate::value::{Value, tag};

/// What one instruction costs in all its forms: encoded, decoded, verified and fast.
const INSTRUCTION_BYTES: usize = 64;

/// What a module or function costs beside its instructions.
const OVERHEAD_BYTES: usize = 512;

/// The serial number of the debugger's own code, which must not change those of the program's.
pub(crate) const PROBE_SERIAL: u32 = u32::MAX;

/// Why verified code could not be loaded.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LoadError {
    /// The machine has no library for the module's language.
    #[error("the code is in the unknown language {0:?}")]
    Language(String),
    /// The library lacks an import.
    #[error("the code needs the unknown library function {0:?}")]
    Import(String),
    /// The library cannot read a literal.
    #[error("the code holds the malformed constant {0:?}")]
    Literal(String),
    /// The entry of a program takes arguments.
    #[error("the code is not a program: its entry has parameters")]
    Parameters,
    /// The memory limit has no room for it.
    #[error("the code does not fit in the memory limit")]
    OutOfMemory,
}

impl From<OutOfMemory> for LoadError {
    fn from(_: OutOfMemory) -> Self {
        Self::OutOfMemory
    }
}

/// What a closure is a closure of.
#[derive(Clone, Copy, Debug)]
pub struct FunctionInfo<'a> {
    /// The module that holds it.
    pub module: &'a Arc<Verified>,
    /// Its index there.
    pub index: usize,
    /// The function.
    pub function: &'a Function,
}

/// A module with its tables resolved for one machine and its snapshots.
#[derive(Debug)]
pub(crate) struct Linked {
    pub verified: Arc<Verified>,
    /// The place of its library.
    pub runtime: usize,
    pub window: Window,
    pub constants: Vec<Value>,
    /// Arena indices.
    pub globals: Vec<u32>,
    pub imports: Vec<u32>,
    /// For each import, its place in [`Code::formulas`].
    pub formulas: Vec<Option<u32>>,
    /// The machine's number for each of its functions, in rising order.
    pub functions: Vec<u32>,
    /// The serial number of its first function; the others follow.
    pub first_serial: u32,
    bytes: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Loaded {
    pub linked: Rc<Linked>,
    pub index: usize,
    pub fast: Option<Rc<FastCode>>,
}

impl Linked {
    pub fn is_probe(&self) -> bool {
        self.first_serial == PROBE_SERIAL
    }

    /// The index in the module of the function with this number.
    pub fn index_of(&self, number: u32) -> Option<usize> {
        self.functions.binary_search(&number).ok()
    }
}

impl Loaded {
    pub fn info(&self) -> FunctionInfo<'_> {
        FunctionInfo { module: &self.linked.verified, index: self.index, function: self.function() }
    }

    #[inline]
    pub fn function(&self) -> &Function {
        &self.linked.verified.module().functions[self.index]
    }

    #[inline]
    pub fn verified(&self) -> &VerifiedFunction {
        &self.linked.verified.functions()[self.index]
    }

    #[inline]
    pub fn at(&self, pc: u32) -> (Instruction, Shape) {
        let verified = self.verified();
        (verified.instructions[pc as usize], verified.shapes[pc as usize])
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Code {
    functions: Slab<Loaded>,
    /// By function number. An open one points into that function's fast form.
    pub doors: Vec<Door>,
    /// The imports that are functions of one real, each with its library's place and its number there.
    pub formulas: Vec<((usize, u32), Formula)>,
    /// The next serial number.
    pub serials: u32,
}

impl Code {
    fn number_formula(&mut self, key: (usize, u32), formula: Formula) -> u32 {
        let known = self.formulas.iter().position(|&(known, _)| known == key);
        known.unwrap_or_else(|| {
            self.formulas.push((key, formula));
            self.formulas.len() - 1
        }) as u32
    }

    pub fn set_fast(&mut self, function: u32, fast: Option<Rc<FastCode>>, door: Door) {
        if let Some(loaded) = self.functions.get_mut(function as usize) {
            (loaded.fast, self.doors[function as usize]) = (fast, door);
        }
    }

    /// Drops each fast form that is `stale`, and says whether there was one.
    pub fn forget_fast(&mut self, stale: impl Fn(&Self, &Loaded, &FastCode) -> bool) -> bool {
        let is_stale = |(_, loaded): &(usize, &Loaded)| {
            loaded.fast.as_ref().is_some_and(|fast| stale(self, loaded, fast))
        };
        let found: Vec<usize> =
            self.functions.iter().filter(is_stale).map(|(function, _)| function).collect();
        found.iter().for_each(|&function| self.set_fast(function as u32, None, Door::CLOSED));
        !found.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Loaded> {
        self.functions.iter().map(|(_, loaded)| loaded)
    }

    pub fn footprint(&self, block: &mut dyn FnMut(Option<usize>, usize)) {
        block(None, self.doors.len() * (size_of::<Door>() + size_of::<Loaded>()));
        for Loaded { linked, .. } in self.iter().filter(|loaded| loaded.index == 0) {
            block(Some(Rc::as_ptr(linked).addr()), linked.bytes);
        }
    }

    pub fn get(&self, function: usize) -> Option<&Loaded> {
        self.functions.get(function)
    }

    /// A function that is running, and so cannot have been freed.
    #[inline]
    pub fn running(&self, function: u32) -> &Loaded {
        self.functions.get(function as usize).expect("the collector keeps running code")
    }

    pub fn info(&self, function: usize) -> Option<FunctionInfo<'_>> {
        self.get(function).map(Loaded::info)
    }

    /// Marks the modules of the functions that the marker has reached, frees all
    /// others, and gives the bytes that are left.
    pub fn trace_and_sweep(&mut self, marker: &mut Marker<'_>) -> usize {
        let mut marks = vec![false; self.functions.span()];
        let mut bytes = 0;
        while let Some(function) = marker.functions.pop() {
            let Some(Loaded { linked, .. }) = self.functions.get(function).filter(|_| !marks[function])
            else {
                continue;
            };
            linked.functions.iter().for_each(|&function| marks[function as usize] = true);
            linked.constants.iter().for_each(|&constant| marker.root(constant));
            linked.globals.iter().for_each(|&cell| marker.cell(cell));
            bytes += linked.bytes;
        }
        self.functions.sweep(&marks, |function| self.doors[function] = Door::CLOSED);
        bytes
    }
}

impl State {
    /// Loads a module with whichever of `runtimes` serves its language.
    pub fn load_among(
        &mut self,
        runtimes: &mut Runtimes,
        verified: Arc<Verified>,
    ) -> Result<Value, LoadError> {
        let language = &verified.module().language;
        let mut present =
            runtimes.iter_mut().enumerate().filter_map(|(place, runtime)| Some((place, runtime.as_mut()?)));
        match present.find(|(_, runtime)| runtime.language() == language) {
            Some((place, runtime)) => self.load(place, runtime.as_mut(), verified),
            None => Err(LoadError::Language(language.clone())),
        }
    }

    /// Loads a module, and gives its entry as a closure.
    pub fn load(
        &mut self,
        place: usize,
        runtime: &mut dyn Runtime,
        verified: Arc<Verified>,
    ) -> Result<Value, LoadError> {
        let module = verified.module();
        let code_bytes =
            |function: &VerifiedFunction| OVERHEAD_BYTES + function.instructions.len() * INSTRUCTION_BYTES;
        let bytes = OVERHEAD_BYTES + verified.functions().iter().map(code_bytes).sum::<usize>();
        self.heap.reserve(bytes)?;

        let import = |name: &String| runtime.import(name).ok_or_else(|| LoadError::Import(name.clone()));
        let imports: Vec<u32> = module.imports.iter().map(import).collect::<Result<_, _>>()?;
        let formula =
            |&import: &u32| Some(self.code.number_formula((place, import), runtime.formula(import)?));
        let formulas = imports.iter().map(formula).collect();
        let constant = |constant: &Constant| match constant {
            Constant::Real(real) => Ok(Value::real(*real)),
            Constant::Text(bytes) => Ok(self.heap.new_text(bytes)?),
            Constant::Literal(text) => {
                runtime.literal(&mut self.heap, text).ok_or_else(|| LoadError::Literal(text.clone()))
            }
        };
        let constants = module.constants.iter().map(constant).collect::<Result<_, _>>()?;
        let globals = module.globals.iter().map(|global| match global.shared {
            true => self.bindings.cell(&mut self.heap, place, &global.name),
            false => self.heap.new_cell(Value::UNDEFINED).payload() as u32,
        });
        let globals = globals.collect();
        let mut functions: Vec<u32> =
            module.functions.iter().map(|_| self.code.functions.reserve() as u32).collect();
        functions.sort_unstable();
        self.code.doors.resize(self.code.functions.span(), Door::CLOSED);

        let window = Window::new(module.range);
        let first_serial = self.code.serials;
        self.code.serials = first_serial.wrapping_add(module.functions.len() as u32) % PROBE_SERIAL;
        let linked = Rc::new(Linked {
            verified,
            runtime: place,
            window,
            constants,
            globals,
            imports,
            formulas,
            functions,
            first_serial,
            bytes,
        });
        for (index, &number) in linked.functions.iter().enumerate() {
            self.code.functions.put(number as usize, Loaded { linked: linked.clone(), index, fast: None });
        }
        Ok(Value::boxed(tag::FUNCTION, linked.functions[0].into()))
    }
}
