//! A program with its names resolved: flat tables, joined by indices.
//!
//! An expression comes after its operands in the table, so one pass in order
//! meets operands first. Nothing here is nested, and the short lists that entries
//! hold are in an arena, for the time `'p`, so that they are freed all at once.

use std::ops::{Index, IndexMut, Range};

use coreloom_machine::Span;

use crate::builtin::Builtin;
use crate::syntax::Symbol;
use crate::syntax::ast::Relation;
use crate::types::{Scalar, Type};

macro_rules! tables {
    ($($table:ident: $id:ident => $entry:ty),+ $(,)?) => {
        /// Everything that resolution finds.
        #[derive(Debug, Default)]
        pub struct Program<'p> {
            $(pub $table: Vec<$entry>,)+
            /// Whether a routine that is called through a variable may have a `ref` list.
            pub offers: bool,
            /// Whether the functions of this program are the only ones that a variable can hold.
            pub closed: bool,
            /// For the debugger's assignment, the parameter whose new value is the result.
            pub stored: Option<BindingId>,
        }

        $(
            #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
            pub struct $id(pub u32);

            impl $id {
                pub fn index(self) -> usize {
                    self.0 as usize
                }
            }

            impl<'p> Index<$id> for Program<'p> {
                type Output = $entry;

                fn index(&self, id: $id) -> &$entry {
                    &self.$table[id.index()]
                }
            }

            impl<'p> IndexMut<$id> for Program<'p> {
                fn index_mut(&mut self, id: $id) -> &mut $entry {
                    &mut self.$table[id.index()]
                }
            }

            impl<'p> Entry<'p> for $entry {
                type Id = $id;

                fn add_to(self, program: &mut Program<'p>) -> $id {
                    program.$table.push(self);
                    $id(program.$table.len() as u32 - 1)
                }
            }
        )+
    };
}

tables! {
    expressions: ExprId => Expr<'p>,
    commands: CommandId => Command<'p>,
    bindings: BindingId => Binding,
    functions: FunctionId => Function<'p>,
    labels: LabelId => Label,
    blocks: BlockId => Block,
    domains: DomainId => Domain,
}

/// What a table of the [`Program`] holds.
pub trait Entry<'p> {
    type Id;

    fn add_to(self, program: &mut Program<'p>) -> Self::Id;
}

/// The outermost program. Every function has a greater number than those around it.
pub const MAIN: FunctionId = FunctionId(0);

#[derive(Clone, Copy, Debug)]
pub struct Expr<'p> {
    pub kind: ExprKind<'p>,
    /// For an operation, its operator.
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum ExprKind<'p> {
    /// A constant of a plain type.
    Number(f64, Type),
    Boolean(bool),
    String(&'p str),
    /// The initial value of a variable that is defined by its type.
    Initial(Type),
    /// A variable, or a defined function or routine as a value.
    Name(BindingId),
    Label(LabelId),
    Builtin(Builtin),
    /// A call of a defined function or routine.
    Call(FunctionId, &'p [ExprId]),
    /// A call of a standard function or routine.
    Library(Builtin, &'p [ExprId]),
    /// An element, or a call through a value.
    Apply(ExprId, &'p [ExprId]),
    /// `Newarray` or `Formarray`: a low and a high bound for each dimension, then any elements.
    Array {
        element: Scalar,
        dimensions: u32,
        operands: &'p [ExprId],
        filled: bool,
    },
    Binary(Operator, ExprId, ExprId),
    /// The first operand, then each relation with the operand after it.
    Relation(ExprId, &'p [(Relation, Span, ExprId)]),
    Not(ExprId),
    Conditional {
        test: ExprId,
        arms: [ExprId; 2],
        bracketed: bool,
    },
    Where(&'p [Step<'p>], ExprId),
    ResultOf(&'p ResultOf<'p>),
    /// The right side of `≃`.
    Shared(ExprId),
    /// Stands for the variable of a `for` that counts with these values. It is never evaluated.
    Counting(&'p [ExprId]),
    /// Stands for a value that is one of these. It is never evaluated.
    Join(&'p [ExprId]),
    /// Already reported.
    Faulty,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    /// Multiplication with no sign written.
    Juxtapose,
    Divide,
    Power,
    Concatenate,
    And,
    Or,
    Equivalent,
    NotEquivalent,
}

impl Operator {
    /// Whether it works on Booleans and on bits.
    pub fn is_logic(self) -> bool {
        matches!(self, Self::And | Self::Or | Self::Equivalent | Self::NotEquivalent)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct ResultOf<'p> {
    pub body: LabelScope<'p>,
    /// The expression of each `result is`.
    pub results: &'p [ExprId],
    /// This binding and later ones are made inside it.
    pub first_binding: BindingId,
}

#[derive(Clone, Copy, Debug)]
pub struct Command<'p> {
    pub kind: CommandKind<'p>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum CommandKind<'p> {
    /// Pairs of target and value.
    Assign(&'p [(ExprId, ExprId)]),
    /// A call of a routine.
    Call(ExprId),
    /// An expression of a conversation, whose value is shown.
    Show(ExprId),
    Section(&'p [Item<'p>]),
    Labelled(&'p [LabelId], CommandId),
    /// To a label of the same function.
    Jump(LabelId),
    /// To a label value.
    GoTo(ExprId),
    /// Obeys the first arm whose condition holds, or else the last command if there is one.
    Test(&'p [(Condition, CommandId)], Option<CommandId>),
    Loop {
        condition: Condition,
        body: CommandId,
        test_first: bool,
    },
    For(&'p For<'p>),
    ResultIs(ExprId),
    Break,
    Return,
    Finish,
}

#[derive(Clone, Copy, Debug)]
pub struct Condition {
    pub test: ExprId,
    pub wanted: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum Item<'p> {
    /// A definition, and the block that it opens to the end of the section.
    Definition(&'p [Step<'p>], BlockId),
    Command(CommandId),
}

/// One action of a definition.
#[derive(Clone, Copy, Debug)]
pub enum Step<'p> {
    /// Makes a variable, with the value or the target of its expression.
    Variable(BindingId, ExprId),
    /// Makes room for a function that is named before it is made.
    Forward(FunctionId),
    Function(FunctionId),
    /// The names come into scope.
    Reveal(&'p [BindingId]),
    /// The latest names, those of a `where` clause, go out of scope.
    Hide(usize),
}

#[derive(Clone, Copy, Debug)]
pub struct For<'p> {
    pub variable: Controlled,
    pub values: Values<'p>,
    /// An expression that has the type of the values, and spans them and the variable.
    pub typical: ExprId,
    pub domain: DomainId,
    pub body: CommandId,
}

#[derive(Clone, Copy, Debug)]
pub enum Controlled {
    New(BindingId),
    External(ExprId),
}

#[derive(Clone, Copy, Debug)]
pub enum Values<'p> {
    Step([ExprId; 3]),
    To([ExprId; 2]),
    Progression([ExprId; 3]),
    List(&'p [ExprId]),
}

/// What a name is tied to.
#[derive(Debug)]
pub struct Binding {
    /// None for one that the compiler makes.
    pub name: Option<Symbol>,
    pub span: Span,
    pub kind: BindingKind,
    /// The function whose calls make it.
    pub owner: FunctionId,
    pub extent: Extent,
    /// Given a new value as a whole.
    pub assigned: bool,
    /// An element of it is assigned or shared.
    pub written: bool,
    /// Something refers to it, by `ref` or `≃`.
    pub shared: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum BindingKind {
    Variable(Typing),
    /// Holds a reference: a `ref` parameter, or a name defined by `≃`.
    Alias(Typing),
    /// The copy that its owner, a function defined by `=`, has of a free variable.
    Copy(BindingId),
    /// A defined function, routine or substitution.
    Function(FunctionId),
    Label(LabelId),
    Builtin(Builtin),
    /// Already reported.
    Faulty,
}

#[derive(Clone, Copy, Debug)]
pub enum Typing {
    Declared(Type),
    Of(ExprId),
}

/// How often a binding is made, and who can see it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Extent {
    /// Any number of times.
    Repeated,
    /// Once, unless a jump comes back to it or enters its block again.
    OutsideLoops,
    /// At most once, and it lasts to the end of the program.
    Outermost,
    /// Other modules know it as the shared global of this name.
    Published(String),
    /// The debugger passes it in: if it is to be `followed`, as a reference to its value.
    Input { followed: bool },
}

impl Binding {
    /// Whether its value can change after it is made.
    pub fn is_mutable(&self) -> bool {
        self.assigned || self.written || self.shared || self.is_alias()
    }

    pub fn is_alias(&self) -> bool {
        matches!(self.kind, BindingKind::Alias(_))
    }
}

#[derive(Debug)]
pub struct Function<'p> {
    pub binding: BindingId,
    pub form: Form,
    pub parameters: Vec<BindingId>,
    pub body: Body<'p>,
    /// Used as a value, so that it may be called through a variable.
    pub open: bool,
    /// The bindings of other functions that its own code names; one may occur twice.
    pub uses: Vec<BindingId>,
    /// The calls and elements in its own code, whose effects are known only with types.
    pub applications: Vec<ExprId>,
    /// Whether its own code may change an element of an array that it did not make.
    pub writes_outside: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Function,
    Routine,
    /// `x ≡ E`
    Substitution,
}

#[derive(Clone, Copy, Debug)]
pub enum Body<'p> {
    Expression(ExprId),
    Commands(LabelScope<'p>),
    /// In another module, with this result. Also stands until a body is resolved.
    Elsewhere(Type),
}

/// The program, a routine's body or a `result of` (section 10.1).
#[derive(Clone, Copy, Debug)]
pub struct LabelScope<'p> {
    pub command: CommandId,
    /// Its own domain, then those of the `for` commands in it that have labels.
    pub domains: &'p [DomainId],
}

#[derive(Debug)]
pub struct Label {
    pub name: Symbol,
    pub domain: DomainId,
    /// The innermost block around it.
    pub block: BlockId,
    /// Counted from 1 in its domain, in written order.
    pub number: u32,
}

/// The scope of a definition, or the whole of a [`Domain`].
#[derive(Debug, Default)]
pub struct Block {
    /// The numbers of the labels of its domain that are within it.
    pub labels: Range<u32>,
    /// The jumps within it, counted over the program in written order.
    pub jumps: Range<u32>,
}

/// Labels that can all be reached from one another: those of a label scope or of
/// a `for` body, without those of any `for` inside.
#[derive(Debug)]
pub struct Domain {
    pub root: BlockId,
    /// Whether a jump may have to enter blocks.
    pub dispatched: bool,
    /// If its labels are used as values, the variable that tells one call's from another's.
    pub token: Option<BindingId>,
}

impl<'p> Program<'p> {
    /// An empty one whose largest tables will seldom have to move, for a text of this many tokens.
    pub fn with_room(tokens: usize) -> Self {
        Self {
            expressions: Vec::with_capacity(tokens / 2),
            commands: Vec::with_capacity(tokens / 6),
            bindings: Vec::with_capacity(tokens / 12),
            ..Self::default()
        }
    }

    pub fn add<T: Entry<'p>>(&mut self, entry: T) -> T::Id {
        entry.add_to(self)
    }

    /// The function in whose code another is defined.
    pub fn parent(&self, function: FunctionId) -> FunctionId {
        self[self[function].binding].owner
    }

    /// What a use of a binding reads: there is no need to copy what never changes.
    pub fn actual(&self, binding: BindingId) -> BindingId {
        match self[binding].kind {
            BindingKind::Copy(original) if !self[original].is_mutable() => original,
            _ => binding,
        }
    }

    /// Calls `visit` on each operand of an expression that is evaluated with it,
    /// leaving out definitions and commands.
    pub fn operands(&self, expression: ExprId, mut visit: impl FnMut(ExprId)) {
        use ExprKind::*;
        match self[expression].kind {
            Call(_, operands) | Library(_, operands) | Array { operands, .. } => {
                operands.iter().copied().for_each(visit);
            }
            Apply(first, rest) => [first].iter().chain(rest).copied().for_each(visit),
            Relation(first, rest) => {
                [first].into_iter().chain(rest.iter().map(|link| link.2)).for_each(visit)
            }
            Binary(_, left, right) => [left, right].into_iter().for_each(visit),
            Conditional { test, arms: [yes, no], .. } => [test, yes, no].into_iter().for_each(visit),
            Not(operand) | Shared(operand) | Where(_, operand) => visit(operand),
            _ => {}
        }
    }

    /// The arms that a conditional expression may end in; for any other expression, itself.
    pub fn outcomes(&self, expression: ExprId) -> impl Iterator<Item = ExprId> {
        let (mut next, mut waiting) = (Some(expression), Vec::new());
        std::iter::from_fn(move || {
            let mut current = next.take().or_else(|| waiting.pop())?;
            while let ExprKind::Conditional { arms: [yes, no], .. } = self[current].kind {
                waiting.push(no);
                current = yes;
            }
            Some(current)
        })
    }

    /// The part of an expression whose form keeps it from being a target, if any does.
    pub fn obstacle(&self, expression: ExprId) -> Option<ExprId> {
        if let ExprKind::Conditional { bracketed: false, .. } = self[expression].kind {
            return Some(expression);
        }
        let is_variable = |candidate: ExprId| match self[candidate].kind {
            ExprKind::Name(binding) => {
                matches!(self[binding].kind, BindingKind::Variable(_) | BindingKind::Alias(_))
            }
            _ => false,
        };
        let (mut next, mut waiting) = (Some(expression), Vec::new());
        while let Some(part) = next.take().or_else(|| waiting.pop()) {
            match self[part].kind {
                ExprKind::Apply(array, _) => {
                    if let Some(other) = self.outcomes(array).find(|&outcome| !is_variable(outcome)) {
                        return Some(other);
                    }
                }
                ExprKind::Conditional { arms, .. } => waiting.extend(arms),
                ExprKind::Library(builtin, arguments) if builtin.arity() == Some(arguments.len()) => {
                    match builtin {
                        Builtin::Field | Builtin::Bit => next = Some(arguments[0]),
                        Builtin::Head | Builtin::Tail => {}
                        _ => return Some(part),
                    }
                }
                _ if is_variable(part) => {}
                _ => return Some(part),
            }
        }
        None
    }
}
