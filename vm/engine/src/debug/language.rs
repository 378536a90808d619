//! What a language adds to the debugger: its spelling of values and expressions.

use std::ops::RangeInclusive;

use coreloom_bytecode::{Module, Variable};
use coreloom_machine::Syntax;

use crate::heap::Heap;
use crate::inspector::{Call, Inspector};
use crate::value::Value;

/// A language's part in the debugger. None of it may change the run.
pub trait Presenter {
    /// How to colour its source.
    fn syntax(&self) -> Syntax {
        Syntax::default()
    }

    /// A value as the language writes it, given the [`Variable::type_name`] of
    /// where it is, which may be empty. `None` leaves it to the engine, which
    /// writes an array by its bounds and first elements, and a closure by its name.
    fn show(&self, _inspector: Inspector<'_>, _value: Value, _type_name: &str) -> Option<String> {
        None
    }

    /// The type of a value, in the words of [`Variable::type_name`], where nothing declares it.
    fn type_of(&self, _heap: &Heap, _value: Value) -> String {
        String::new()
    }

    /// The type of an array's elements, likewise.
    fn element_type(&self, _heap: &Heap, _array: Value) -> String {
        String::new()
    }

    /// What a reference of the language's own making refers to.
    fn follow(&self, _inspector: Inspector<'_>, _reference: Value) -> Option<Value> {
        None
    }

    /// Whether a shared global belongs among the program's variables.
    fn shows_name(&self, _heap: &Heap, _name: &str, value: Value) -> bool {
        value != Value::UNDEFINED
    }

    /// The levels of dynamic blocks whose bindings are a call's own variables. The last is the
    /// level from which it sees names, even if the range is empty. `None` if it has no such names.
    fn levels(&self, _call: Call<'_>, _is_innermost: bool) -> Option<RangeInclusive<usize>> {
        None
    }

    /// A call's name, where that is not its function's.
    fn call_name(&self, _inspector: Inspector<'_>, _frame: usize) -> Option<String> {
        None
    }

    /// Rows for the machine pane, each a name and its value.
    fn status(&self, _inspector: Inspector<'_>) -> Vec<Shown> {
        Vec::new()
    }

    /// Whether a value counts as true in a condition.
    fn truth(&self, _heap: &Heap, value: Value) -> Option<bool> {
        value.as_boolean()
    }

    /// Compiles an expression or, given a `target`, an assignment to that.
    ///
    /// `scope` has the variables in sight, outer ones first.
    ///
    /// # Errors
    /// What is wrong with the text, in one line.
    fn compile(&self, _scope: &[&Variable], _text: &str, _target: Option<&str>) -> Result<Compiled, String> {
        Err("this language has no expressions for the debugger".into())
    }

    /// Whether the program can load code that does not exist yet.
    fn loads_code(&self) -> bool {
        false
    }
}

/// The presenter of a language that has none.
pub(crate) struct Plain;

impl Presenter for Plain {}

/// A name and its value, as text.
pub type Shown = (String, String);

/// An expression or assignment from the debugger.
#[derive(Clone, Debug)]
pub struct Compiled {
    /// Its entry takes one argument for each input, and returns the value.
    pub module: Module,
    /// The variables that it uses, as indices into the scope. Each argument is
    /// what that variable's place holds: a reference, if it is indirect.
    pub inputs: Vec<usize>,
    /// The type of the value, in the words of [`Variable::type_name`].
    pub type_name: String,
    /// For an assignment that the code cannot make itself: the variable of the
    /// scope whose place is to get the value.
    pub store: Option<usize>,
}
