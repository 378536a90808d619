//! The syntax tree of CPL.
//!
//! Whatever can be long without being nested (operators, labels, `where`
//! clauses, `or test` arms, definitions in a row) is a flat list. The parser
//! bounds the depth of the rest, but not to what a thread's stack holds: a pass
//! that recurses must do so through [`with_stack`].
//!
//! The parser checks form alone. Scopes, duplicate names, what may be assigned
//! to, and where `break`, `return` and `result is` may stand are left to the compiler.

use std::mem;

use coreloom_machine::Span;
use coreloom_source::with_stack;

use super::Symbol;

/// One occurrence of a small or large name (section 3).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Name {
    /// Its spelling, with any primes.
    pub symbol: Symbol,
    /// Where it stands.
    pub span: Span,
    /// The run of lower-case letters it was cut from: all of `max`, for each of
    /// `m`, `a` and `x`. Equal to `span` for a name that stands alone.
    pub run: Span,
}

impl Name {
    /// Whether this is one letter of several that were written as a word.
    pub fn is_in_run(&self) -> bool {
        self.run != self.span
    }
}

/// The type of an item that is not an array (sections 3, 12 and 20.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    Index,
    Integer,
    Real,
    Double,
    Complex,
    DoubleComplex,
    Boolean,
    Logical,
    LongLogical,
    String,
    Label,
    Function,
    Routine,
}

/// A written type (section 14).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Type {
    /// The type itself, or that of the array's elements.
    pub scalar: Scalar,
    /// How many subscripts the array takes; 0 if this is no array.
    pub dimensions: u32,
    /// Where it is written; for a parameter that is `real` by default, the name.
    pub span: Span,
}

/// A whole program, or what stands between section brackets (sections 5.4, 6 and 29).
#[derive(Debug)]
pub struct Section {
    /// In order. Each definition holds to the end of the section. Empty
    /// commands without a label are left out.
    pub items: Vec<Item>,
    /// With the brackets.
    pub span: Span,
}

/// One member of a [`Section`].
#[derive(Debug)]
pub enum Item {
    /// `let D`, or a routine without `let`.
    Definition(Definition),
    /// A command.
    Command(Command),
}

/// A definition. Section brackets around one leave no trace but the grouping.
#[derive(Debug)]
pub struct Definition {
    /// Its form.
    pub kind: DefinitionKind,
}

/// The forms of definition.
#[derive(Debug)]
pub enum DefinitionKind {
    /// `a, b be real` (section 5), with a type for each name.
    Typed(Vec<(Name, Type)>),
    /// `a, b = 1, 2`, or the same with `≃` or `≡` (sections 7 and 23).
    Initialised(Mode, Vec<(Name, Expr)>),
    /// `f[x] = E` or `f[x] ≡ E` (sections 18 and 19).
    Function(Box<Function>),
    /// `routine R[x] ref x be C` (section 20).
    Routine(Box<Routine>),
    /// `rec D` (section 24). `rec D where E` is `(rec D) where E`.
    Rec(Box<Definition>),
    /// `D and D and …`: two or more, made at once (section 8).
    And(Vec<Definition>),
    /// `D where D1 where D2 …`. The clauses are in written order; each is seen
    /// by all before it, so the last is evaluated first.
    Where(Box<Definition>, Vec<Definition>),
    /// A faulty definition, already reported, and the names it seems to define.
    Error(Vec<Name>),
}

/// How a name is tied to an expression (section 23).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// `=`
    Value,
    /// `≃`
    Reference,
    /// `≡`
    Substitution,
}

/// A function definition.
#[derive(Debug)]
pub struct Function {
    /// Its name.
    pub name: Name,
    /// None is called by reference.
    pub parameters: Vec<Parameter>,
    /// Defined by `=`, which copies the free variables, rather than by `≡` (section 19).
    pub frozen: bool,
    /// Its value.
    pub body: Expr,
}

/// A routine definition.
#[derive(Debug)]
pub struct Routine {
    /// Its name.
    pub name: Name,
    /// Its formal parameters.
    pub parameters: Vec<Parameter>,
    /// What it does.
    pub body: Command,
}

/// A formal parameter.
#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    /// Its name.
    pub name: Name,
    /// The last type written before it, or `real`.
    pub declared: Type,
    /// Named in the routine's `ref` list (section 20.2).
    pub by_reference: bool,
}

/// A command.
#[derive(Debug)]
pub struct Command {
    /// Its form.
    pub kind: CommandKind,
    /// All of it.
    pub span: Span,
}

/// The forms of command.
#[derive(Debug)]
pub enum CommandKind {
    /// Nothing, after a label.
    Empty,
    /// `a, b := E1, E2` (section 5.3), as pairs of target and value.
    Assign(Vec<(Expr, Expr)>),
    /// `R[…]`; the expression is always an [`ExprKind::Apply`].
    Call(Expr),
    /// A compound command or block.
    Section(Section),
    /// `L1: L2: C` (section 10.1).
    Labelled(Vec<Name>, Box<Command>),
    /// `go to E` (section 12).
    Goto(Expr),
    /// `if b then C` or `unless b then C` (section 10.3).
    If(Condition, Box<Command>),
    /// `test b1 then C1 or test b2 then C2 or C3` (section 10.5): the arms, then the last command.
    Test(Vec<(Expr, Command)>, Box<Command>),
    /// `while b do C` or `until b do C` (section 13.1).
    While(Condition, Box<Command>),
    /// `C repeat while b` or `C repeat until b` (section 13.1).
    Repeat(Box<Command>, Condition),
    /// `for v = … do C` (section 13.2).
    For(Box<For>),
    /// `C where D1 where D2 …`, with clauses as in [`DefinitionKind::Where`].
    Where(Box<Command>, Vec<Definition>),
    /// `result is E` (section 22).
    ResultIs(Expr),
    /// `break` (section 13.6).
    Break,
    /// `return` (section 20.3).
    Return,
    /// `finish` (section 29).
    Finish,
    /// A faulty command, already reported.
    Error,
}

/// What decides whether a command is obeyed.
#[derive(Debug)]
pub struct Condition {
    /// The Boolean expression.
    pub test: Expr,
    /// The value that makes it so: true for `if` and `while`, false for `unless` and `until`.
    pub wanted: bool,
}

/// A `for` command.
#[derive(Debug)]
pub struct For {
    /// The controlled variable.
    pub variable: Name,
    /// `for ext`: the variable is an existing one.
    pub external: bool,
    /// The values it takes.
    pub values: ForValues,
    /// The repeated command.
    pub body: Command,
}

/// The control sequence of a `for` command (sections 13.2 to 13.4).
#[derive(Debug)]
pub enum ForValues {
    /// `step first, increment, last`
    Step(Expr, Expr, Expr),
    /// `first to last`
    To(Expr, Expr),
    /// `first, second, ..., last`
    Progression(Expr, Expr, Expr),
    /// `E1, E2, E3`: one or more.
    List(Vec<Expr>),
}

/// An expression.
#[derive(Debug)]
pub struct Expr {
    /// Its form.
    pub kind: ExprKind,
    /// All of it, with any round brackets.
    pub span: Span,
    /// Whether it stands in round brackets of its own.
    pub bracketed: bool,
}

/// The forms of expression.
#[derive(Debug)]
pub enum ExprKind {
    /// A name.
    Name(Name),
    /// A finite decimal constant (section 4.3), or what a prefixed sign makes.
    Number(f64),
    /// `true` or `false`.
    Boolean(bool),
    /// A binary or octal constant (section 25.4), already moved left if it had a bar.
    Logical {
        /// The pattern, in the low 24 or 48 bits.
        bits: u64,
        /// Whether it is a `long logical`.
        long: bool,
    },
    /// A string constant, with its escapes replaced (section 26.1).
    String(Box<str>),
    /// `E[E1, …]`: a call, or an element of an array.
    Apply(Box<Expr>, Vec<Expr>),
    /// Factors that group to the RIGHT (section 4.2): `a/b↑c` is `a/(b↑c)`.
    ///
    /// A prefixed sign is the factor `Number(±1)` and a [`ProductOperator::Sign`],
    /// except that a sign and a last factor that is a constant become one constant.
    Product(Chain<ProductOperator>),
    /// Operators of one precedence that group to the left.
    Binary(Chain<BinaryOperator>),
    /// `a < b ≤ c` (section 9.1): holds if every neighbouring pair is so related.
    Relation(Chain<Relation>),
    /// `~E`
    Not(Box<Expr>),
    /// `b1 → E1, b2 → E2, E3` (section 11): pairs of condition and value, then the last value.
    Conditional(Vec<(Expr, Expr)>, Box<Expr>),
    /// `(E where D1 where D2 …)`, with clauses as in [`DefinitionKind::Where`].
    Where(Box<Expr>, Vec<Definition>),
    /// `result of § … §|` (section 22).
    ResultOf(Section),
    /// A type. It is only ever a whole argument, meant for `Newarray` or `Formarray`.
    Type(Type),
    /// `(low, high)`. It too is only ever a whole argument (section 15).
    Bounds(Box<Expr>, Box<Expr>),
    /// A faulty expression, already reported.
    Error,
}

/// Two or more operands with operators between them.
#[derive(Debug)]
pub struct Chain<Operator> {
    /// The leftmost operand.
    pub first: Box<Expr>,
    /// The others; never empty.
    pub rest: Vec<Link<Operator>>,
}

/// An operator, and the operand after it.
#[derive(Debug)]
pub struct Link<Operator> {
    /// The operator.
    pub operator: Operator,
    /// Where it stands; for one that is not written, the operand's span.
    pub span: Span,
    /// The operand on its right.
    pub operand: Expr,
}

/// The operators of an [`ExprKind::Product`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProductOperator {
    /// `×`
    Multiply,
    /// Multiplication with the sign left out.
    Juxtapose,
    /// Multiplication by the `Number(±1)` on its left, which stands for a prefixed sign.
    Sign,
    /// `/`
    Divide,
    /// `↑`
    Power,
}

/// The operators of an [`ExprKind::Binary`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOperator {
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `<=>`
    Concatenate,
    /// `∧`
    And,
    /// `∨`
    Or,
    /// `≡`
    Equivalent,
    /// `≢`
    NotEquivalent,
}

/// The operators of an [`ExprKind::Relation`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// `=`
    Equal,
    /// `≠`
    NotEqual,
    /// `<`
    Less,
    /// `≤`
    LessOrEqual,
    /// `>`
    Greater,
    /// `≥`
    GreaterOrEqual,
    /// `a << b`, which is `b = b + a`.
    MuchLess,
    /// `a >> b`, which is `b << a`.
    MuchGreater,
}

/// Dropping a tree recurses as deeply as any other pass.
fn drop_deep<T>(place: &mut T, leaf: T) {
    let tree = mem::replace(place, leaf);
    with_stack(|| drop(tree));
}

impl Drop for Expr {
    fn drop(&mut self) {
        if !matches!(self.kind, ExprKind::Name(_) | ExprKind::Number(_)) {
            drop_deep(&mut self.kind, ExprKind::Error);
        }
    }
}

impl Drop for Command {
    fn drop(&mut self) {
        drop_deep(&mut self.kind, CommandKind::Error);
    }
}

impl Drop for Definition {
    fn drop(&mut self) {
        drop_deep(&mut self.kind, DefinitionKind::Error(Vec::new()));
    }
}
