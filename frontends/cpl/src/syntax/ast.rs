//! The syntax tree of CPL.
//!
//! Whatever can be long without being nested (operators, labels, `where`
//! clauses, `or test` arms, definitions in a row) is a flat list. The parser
//! bounds the depth of the rest, but not to what a thread's stack holds: a pass
//! that recurses must do so through [`with_stack`](coreloom_source::with_stack).
//!
//! A tree lives in an arena, for the time `'t`, and is freed all at once. Filling
//! memory is much of the cost of a parse, so the large forms are behind references.
//!
//! The parser checks form alone. Scopes, duplicate names, what may be assigned
//! to, and where `break`, `return` and `result is` may stand are left to the compiler.

use coreloom_machine::Span;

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
#[derive(Clone, Copy, Debug)]
pub struct Section<'t> {
    /// In order. Each definition holds to the end of the section. Empty
    /// commands without a label are left out.
    pub items: &'t [Item<'t>],
    /// With the brackets.
    pub span: Span,
}

/// One member of a [`Section`].
#[derive(Clone, Copy, Debug)]
pub enum Item<'t> {
    /// `let D`, or a routine without `let`.
    Definition(Definition<'t>),
    /// A command.
    Command(Command<'t>),
}

/// A definition. Section brackets around one leave no trace but the grouping.
#[derive(Clone, Copy, Debug)]
pub enum Definition<'t> {
    /// `a, b be real` (section 5), with a type for each name.
    Typed(&'t [(Name, Type)]),
    /// `a, b = 1, 2`, or the same with `≃` or `≡` (sections 7 and 23).
    Initialised(Mode, &'t [(Name, Expr<'t>)]),
    /// `f[x] = E` or `f[x] ≡ E` (sections 18 and 19).
    Function(&'t Function<'t>),
    /// `routine R[x] ref x be C` (section 20).
    Routine(&'t Routine<'t>),
    /// `rec D` (section 24). `rec D where E` is `(rec D) where E`.
    Rec(&'t Definition<'t>),
    /// `D and D and …`: two or more, made at once (section 8).
    And(&'t [Definition<'t>]),
    /// `D where D1 where D2 …`. The clauses are in written order; each is seen
    /// by all before it, so the last is evaluated first.
    Where(&'t Definition<'t>, &'t [Definition<'t>]),
    /// A faulty definition, already reported, and the names it seems to define.
    Error(&'t [Name]),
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
#[derive(Clone, Copy, Debug)]
pub struct Function<'t> {
    /// Its name.
    pub name: Name,
    /// None is called by reference.
    pub parameters: &'t [Parameter],
    /// Defined by `=`, which copies the free variables, rather than by `≡` (section 19).
    pub frozen: bool,
    /// Its value.
    pub body: Expr<'t>,
}

/// A routine definition.
#[derive(Clone, Copy, Debug)]
pub struct Routine<'t> {
    /// Its name.
    pub name: Name,
    /// Its formal parameters.
    pub parameters: &'t [Parameter],
    /// What it does.
    pub body: Command<'t>,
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
#[derive(Clone, Copy, Debug)]
pub struct Command<'t> {
    /// Its form.
    pub kind: CommandKind<'t>,
    /// All of it.
    pub span: Span,
}

/// The forms of command.
#[derive(Clone, Copy, Debug)]
pub enum CommandKind<'t> {
    /// Nothing, after a label.
    Empty,
    /// `a, b := E1, E2` (section 5.3), as pairs of target and value.
    Assign(&'t [(Expr<'t>, Expr<'t>)]),
    /// `R[…]`; the expression is always an [`ExprKind::Apply`].
    Call(&'t Expr<'t>),
    /// A compound command or block.
    Section(Section<'t>),
    /// `L1: L2: C` (section 10.1).
    Labelled(&'t [Name], &'t Command<'t>),
    /// `go to E` (section 12).
    Goto(&'t Expr<'t>),
    /// `if b then C` or `unless b then C` (section 10.3).
    If(&'t Condition<'t>, &'t Command<'t>),
    /// `test b1 then C1 or test b2 then C2 or C3` (section 10.5): the arms, then the last command.
    Test(&'t [(Expr<'t>, Command<'t>)], &'t Command<'t>),
    /// `while b do C` or `until b do C` (section 13.1).
    While(&'t Condition<'t>, &'t Command<'t>),
    /// `C repeat while b` or `C repeat until b` (section 13.1).
    Repeat(&'t Command<'t>, &'t Condition<'t>),
    /// `for v = … do C` (section 13.2).
    For(&'t For<'t>),
    /// `C where D1 where D2 …`, with clauses as in [`Definition::Where`].
    Where(&'t Command<'t>, &'t [Definition<'t>]),
    /// `result is E` (section 22).
    ResultIs(&'t Expr<'t>),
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
#[derive(Clone, Copy, Debug)]
pub struct Condition<'t> {
    /// The Boolean expression.
    pub test: Expr<'t>,
    /// The value that makes it so: true for `if` and `while`, false for `unless` and `until`.
    pub wanted: bool,
}

/// A `for` command.
#[derive(Clone, Copy, Debug)]
pub struct For<'t> {
    /// The controlled variable.
    pub variable: Name,
    /// `for ext`: the variable is an existing one.
    pub external: bool,
    /// The values it takes.
    pub values: ForValues<'t>,
    /// The repeated command.
    pub body: Command<'t>,
}

/// The control sequence of a `for` command (sections 13.2 to 13.4).
#[derive(Clone, Copy, Debug)]
pub enum ForValues<'t> {
    /// `step first, increment, last`
    Step(Expr<'t>, Expr<'t>, Expr<'t>),
    /// `first to last`
    To(Expr<'t>, Expr<'t>),
    /// `first, second, ..., last`
    Progression(Expr<'t>, Expr<'t>, Expr<'t>),
    /// `E1, E2, E3`: one or more.
    List(&'t [Expr<'t>]),
}

/// An expression.
#[derive(Clone, Copy, Debug)]
pub struct Expr<'t> {
    /// Its form.
    pub kind: ExprKind<'t>,
    /// All of it, with any round brackets.
    pub span: Span,
}

/// The forms of expression.
#[derive(Clone, Copy, Debug)]
pub enum ExprKind<'t> {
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
    String(&'t str),
    /// `E[E1, …]`: a call, or an element of an array.
    Apply(&'t Application<'t>),
    /// Factors that group to the RIGHT (section 4.2): `a/b↑c` is `a/(b↑c)`.
    ///
    /// A prefixed sign is the factor `Number(±1)` and a [`ProductOperator::Sign`],
    /// except that a sign and a last factor that is a constant become one constant.
    Product(&'t Chain<'t, ProductOperator>),
    /// Operators of one precedence that group to the left.
    Binary(&'t Chain<'t, BinaryOperator>),
    /// `a < b ≤ c` (section 9.1): holds if every neighbouring pair is so related.
    Relation(&'t Chain<'t, Relation>),
    /// `~E`
    Not(&'t Expr<'t>),
    /// `b1 → E1, b2 → E2, E3` (section 11).
    Conditional {
        /// Its conditions and values.
        choice: &'t Conditional<'t>,
        /// Whether it stands in round brackets of its own.
        bracketed: bool,
    },
    /// `(E where D1 where D2 …)`, with clauses as in [`Definition::Where`].
    Where(&'t (Expr<'t>, &'t [Definition<'t>])),
    /// `result of § … §|` (section 22).
    ResultOf(&'t Section<'t>),
    /// A type. It is only ever a whole argument, meant for `Newarray` or `Formarray`.
    Type(Type),
    /// `(low, high)`. It too is only ever a whole argument (section 15).
    Bounds(&'t Expr<'t>, &'t Expr<'t>),
    /// A faulty expression, already reported.
    Error,
}

/// What stands before square brackets, and in them.
#[derive(Clone, Copy, Debug)]
pub struct Application<'t> {
    /// A function, routine or array.
    pub applied: Expr<'t>,
    /// Its arguments or subscripts.
    pub arguments: &'t [Expr<'t>],
}

/// A conditional expression.
#[derive(Clone, Copy, Debug)]
pub struct Conditional<'t> {
    /// Pairs of condition and value; never empty.
    pub arms: &'t [(Expr<'t>, Expr<'t>)],
    /// The value if no condition holds.
    pub last: Expr<'t>,
}

/// Two or more operands with operators between them.
#[derive(Clone, Copy, Debug)]
pub struct Chain<'t, Operator> {
    /// The leftmost operand.
    pub first: Expr<'t>,
    /// The others; never empty.
    pub rest: &'t [Link<'t, Operator>],
}

/// An operator, and the operand after it.
#[derive(Clone, Copy, Debug)]
pub struct Link<'t, Operator> {
    /// The operator.
    pub operator: Operator,
    /// Where it stands; for one that is not written, the operand's span.
    pub span: Span,
    /// The operand on its right.
    pub operand: Expr<'t>,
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
