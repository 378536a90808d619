//! The operations that compute and store values.
//!
//! Each is generic over where its operands come from and where its result goes,
//! so that a handler has no choice left to make when it runs. Operands are in the
//! fields `a`, `b` and `c` in order, a result's place is in `d`, and an operation
//! with two operands has its setting (a window, width or range) in `c`.

use coreloom_bytecode::Opcode;

use super::Op;
use super::numbers::{narrow, whole};
use super::registers::{Operation, Registers, Then};
use crate::arithmetic::{self, Window, natural};
use crate::bindings::Bindings;
use crate::exact::part_of_text;
use crate::heap::Heap;
use crate::state::State;
use crate::value::{Value, tag};

/// Where an operand or result is. These are numbers because const generics cannot be enums.
pub(super) mod place {
    pub const SLOT: u8 = 0;
    pub const GLOBAL: u8 = 1;
    pub const ACCUMULATOR: u8 = 2;
    pub const CONSTANT: u8 = 3;
    /// The sum of a slot and the constant, unchecked.
    pub const OFFSET: u8 = 4;
    /// The cell that a slot refers to.
    pub const CELL: u8 = 5;
    /// A value that the running closure captured.
    pub const CAPTURED: u8 = 6;
    /// The array that a global holds or, on a second try, leads to through references.
    pub const FOLLOWED: u8 = 7;
    /// For a result: a global, if it holds plain data or is undefined.
    pub const ASSIGNED: u8 = 8;
    /// A global, if it holds plain data.
    pub const FETCHED: u8 = 9;
    /// As `OFFSET`, from a global.
    pub const GLOBAL_OFFSET: u8 = 10;
    /// For a result: a slot, if the result is plain data.
    pub const PLAIN_SLOT: u8 = 11;
}

/// How an arithmetic result is tested.
pub(super) mod check {
    /// Not here: what takes it fails too if it is not finite.
    pub const LATE: u8 = 0;
    pub const FINITE: u8 = 1;
    pub const WINDOW: u8 = 2;
    /// It is narrowed.
    pub const NARROW: u8 = 3;
}

/// The number of each opcode that selects a variant of an operation.
pub(super) mod code {
    macro_rules! codes {
        ($($name:ident = $opcode:ident,)+) => {
            $(pub const $name: u8 = coreloom_bytecode::Opcode::$opcode as u8;)+
        };
    }
    codes! {
        ADD = Add, SUBTRACT = Subtract, MULTIPLY = Multiply, DIVIDE = Divide, REMAINDER = Remainder, POWER = Power,
        NEGATE = Negate, ABSOLUTE = Absolute, SQUARE_ROOT = SquareRoot, TRUNCATE = Truncate, FLOOR = Floor,
        EXPECT_REAL = ExpectReal, NARROW = Narrow, NOT = Not, TEXT_LENGTH = TextLength, LOAD_REF = LoadRef,
        NEW_CELL = NewCell, BIT_AND = BitAnd, BIT_OR = BitOr, BIT_XOR = BitXor, SHIFT_LEFT = ShiftLeft,
        SHIFT_RIGHT = ShiftRight, EQUAL = Equal, NOT_EQUAL = NotEqual, LESS = Less, LESS_EQUAL = LessEqual,
        GREATER = Greater, GREATER_EQUAL = GreaterEqual, AND = And, OR = Or, XOR = Xor, CONCATENATE = Concatenate,
        TEXT_EQUAL = TextEqual, CHARACTER = Character, INITIALS = Initials, FINALS = Finals,
        LOAD_ELEMENT = LoadElement, STORE_ELEMENT = StoreElement, ASSIGN = Assign,
        REF_ELEMENT = RefElement, FETCH = Fetch, TRUTH = Truth, DEFINED = Defined, EXPECT_DEFINED = ExpectDefined,
    }
}

impl Window {
    /// Its two numbers, placed as the exponent is in the 16 bits below a real's sign.
    pub(super) fn to_field(self) -> u32 {
        bytemuck::cast([self.lowest << 5, self.count << 5])
    }
}

impl Registers<'_> {
    /// A result, if it is in the window that the operation has in `c`.
    #[inline(always)]
    pub fn within(&self, real: f64) -> Option<Value> {
        let [lowest, count]: &[u16; 2] = bytemuck::cast_ref(&self.op().c);
        if ((real.to_bits() >> 47) as u16).wrapping_sub(*lowest) < *count {
            return Some(raw(real));
        }
        std::hint::cold_path();
        (real.to_bits() << 1 == 0).then_some(raw(real))
    }

    #[inline(always)]
    pub fn read<const PLACE: u8>(&self, field: u32) -> Option<Value> {
        let word = |index: usize| self.state.heap.arena.words.get(index).map(|&bits| Value(bits));
        match PLACE {
            place::SLOT => Some(self.slot(field)),
            place::GLOBAL => Some(self.global(field)),
            place::ACCUMULATOR => Some(self.accumulator),
            place::CONSTANT => Some(Value(self.op().constant)),
            place::OFFSET => Some(raw(self.slot(field).number() + f64::from_bits(self.op().constant))),
            place::GLOBAL_OFFSET => {
                Some(raw(self.global(field).number() + f64::from_bits(self.op().constant)))
            }
            place::FETCHED => Some(self.global(field)).filter(|value| value.is_plain()),
            place::FOLLOWED if self.is_second_try => self.followed(self.global(field)),
            place::FOLLOWED => Some(self.global(field)),
            place::CELL => word(self.slot(field).index(tag::CELL)),
            _ => word(self.slot(0).payload() as usize + 1 + field as usize),
        }
    }

    #[inline(always)]
    pub fn write<const PLACE: u8>(&mut self, value: Value) -> Option<Then> {
        match PLACE {
            place::PLAIN_SLOT if !value.is_plain() => return None,
            place::SLOT | place::PLAIN_SLOT => self.set_slot(self.op().d, value),
            place::GLOBAL => self.set_global(self.op().d, value),
            place::ASSIGNED if !self.global(self.op().d).is_replaceable() => return None,
            place::ASSIGNED => self.set_global(self.op().d, value),
            _ => self.accumulator = value,
        }
        Some(Then::Next)
    }

    /// What one or two references to bindings lead to.
    #[inline(always)]
    fn followed(&self, mut value: Value) -> Option<Value> {
        for _ in 0..2 {
            value = self.state.bindings.read(&self.state.heap.arena.words, value)?;
            if value.tag() == tag::ARRAY {
                break;
            }
        }
        Some(value)
    }

    /// Stores in the cell or element that a reference names.
    #[inline(always)]
    fn store(&mut self, reference: Value, value: Value) -> Option<Then> {
        if let Some(word) = self.state.heap.arena.words.get_mut(reference.index(tag::CELL)) {
            *word = value.0;
            return Some(Then::Next);
        }
        let (array, offset) = self.state.heap.element_reference(reference)?;
        self.set_element(array, value, |view| view.element_at(offset, true))
    }

    /// The heap, unless it is time for the exact form to collect.
    #[inline(always)]
    pub fn allocator(&mut self) -> Option<&mut Heap> {
        Some(&mut self.state.heap).filter(|heap| !heap.collection_is_due())
    }

    /// Whether two strings are equal. Long ones are left to the exact form, which counts the work.
    #[inline(always)]
    pub fn text_equal(&self, left: Value, right: Value) -> Option<bool> {
        match (left.tag(), right.tag()) {
            (tag::SHORT_TEXT, tag::SHORT_TEXT | tag::TEXT) | (tag::TEXT, tag::SHORT_TEXT) => {
                Some(left == right)
            }
            (tag::TEXT, tag::TEXT) => Some(*self.state.heap.text(left)? == *self.state.heap.text(right)?),
            _ => None,
        }
    }
}

/// The bits of a result that is checked already, or will be before it is stored.
#[inline(always)]
pub(super) fn raw(real: f64) -> Value {
    Value(real.to_bits())
}

#[inline(always)]
pub(super) fn finite(real: f64) -> Option<Value> {
    // Infinity times zero is a NaN. This needs no move to an integer register.
    (!(real * 0.0).is_nan()).then_some(raw(real))
}

/// For a function that gives a NaN, never an infinity, where it is not defined.
#[inline(always)]
pub(super) fn defined(real: f64) -> Option<Value> {
    (!real.is_nan()).then_some(raw(real))
}

#[inline(always)]
pub(super) fn compare<const CODE: u8>(left: Value, right: Value) -> Option<bool> {
    let (x, y) = (left.number(), right.number());
    if x.is_nan() || y.is_nan() {
        return None;
    }
    Some(match CODE {
        code::EQUAL => x == y,
        code::NOT_EQUAL => x != y,
        code::LESS => x < y,
        code::LESS_EQUAL => x <= y,
        code::GREATER => x > y,
        _ => x >= y,
    })
}

/// Defines an [`Operation`] with const parameters.
macro_rules! operation {
    ($(#[$doc:meta])* $name:ident $(<$($parameter:ident),+>)? $([tries again: $again:literal])? |$registers:pat_param| $body:block) => {
        $(#[$doc])*
        pub(super) struct $name $(<$(const $parameter: u8),+>)?;

        impl $(<$(const $parameter: u8),+>)? Operation for $name $(<$($parameter),+>)? {
            const TRIES_AGAIN: bool = false $(|| $again)? $($(|| $parameter == super::operations::place::FOLLOWED)+)?;

            #[inline(always)]
            fn run($registers: &mut Registers<'_>) -> Option<Then> $body
        }
    };
}
pub(super) use operation;

operation! {
    Move<A, D> |registers| {
        registers.write::<D>(registers.read::<A>(registers.op().a)?)
    }
}

operation! {
    /// Two moves between slots: `a` to `b`, then `c` to `d`.
    MovePair |registers| {
        registers.set_slot(registers.op().b, registers.slot(registers.op().a));
        registers.write::<{ place::SLOT }>(registers.slot(registers.op().c))
    }
}

operation! {
    /// Puts two constants in the slots from `d`: its own, and the one whose halves are `a` and `b`.
    Constants |registers| {
        let Op { constant, a, b, d, .. } = *registers.op();
        registers.set_slot_after(d, 0, Value(constant));
        registers.set_slot_after(d, 1, Value(bytemuck::cast([a, b])));
        Some(Then::Next)
    }
}

operation! {
    Unary<CODE, A, D> |registers| {
        let value = registers.read::<A>(registers.op().a)?;
        let x = value.number();
        let result = match CODE {
            code::NEGATE => registers.within(-x)?,
            code::ABSOLUTE => registers.within(x.abs())?,
            code::SQUARE_ROOT => registers.within(x.sqrt())?,
            code::TRUNCATE => registers.within(whole(x, arithmetic::truncate))?,
            code::FLOOR => registers.within(whole(x, arithmetic::floor))?,
            code::EXPECT_REAL => defined(x)?,
            code::NARROW => narrow(registers.op().c, x)?,
            code::FETCH => Some(value).filter(|value| value.is_plain())?,
            code::TRUTH => Value::boolean(value.truth()?),
            code::DEFINED => Value::boolean(value != Value::UNDEFINED),
            code::EXPECT_DEFINED => Some(value).filter(|&value| value != Value::UNDEFINED)?,
            code::NOT => Value::boolean(!value.as_boolean()?),
            code::TEXT_LENGTH => raw(registers.state.heap.text(value)?.characters() as i64 as f64),
            code::LOAD_REF => match registers.state.heap.arena.words.get(value.index(tag::CELL)) {
                Some(&bits) => Value(bits),
                None => {
                    let (array, offset) = registers.state.heap.element_reference(value)?;
                    registers.element(array, |view| view.element_at(offset, false))?
                }
            },
            _ => registers.allocator()?.new_cell(value),
        };
        registers.write::<D>(result)
    }
}

operation! {
    Binary<CODE, A, B, D> |registers| {
        let op = *registers.op();
        let (left, right) = (registers.read::<A>(op.a)?, registers.read::<B>(op.b)?);
        let (x, y) = (left.number(), right.number());
        let result = match CODE {
            code::POWER => registers.within(arithmetic::power(x, y))?,
            code::BIT_AND => defined(arithmetic::bitwise(x, y, |left, right| left & right))?,
            code::BIT_OR => defined(arithmetic::bitwise(x, y, |left, right| left | right))?,
            code::BIT_XOR => defined(arithmetic::bitwise(x, y, |left, right| left ^ right))?,
            code::SHIFT_LEFT => defined(arithmetic::shift_left(x, y, op.c))?,
            code::SHIFT_RIGHT => defined(arithmetic::shift_left(x, -y, op.c))?,
            code::AND => Value::boolean(left.as_boolean()? & right.as_boolean()?),
            code::OR => Value::boolean(left.as_boolean()? | right.as_boolean()?),
            code::XOR => Value::boolean(left.as_boolean()? ^ right.as_boolean()?),
            code::TEXT_EQUAL => Value::boolean(registers.text_equal(left, right)?),
            code::CONCATENATE => match Heap::concatenate_short(left, right) {
                Some(joined) => joined,
                None => registers.allocator()?.concatenate(left, right).ok()??,
            },
            code::CHARACTER => registers.state.heap.ascii_character(right, (natural(x)? as usize).wrapping_sub(1))?,
            // A long string may take long to search, so the exact form counts that work.
            code::INITIALS | code::FINALS if right.tag() == tag::LONG_TEXT => return None,
            code::INITIALS => part_of_text(registers.allocator()?, Opcode::Initials, x, right).ok()??,
            code::FINALS => part_of_text(registers.allocator()?, Opcode::Finals, x, right).ok()??,
            code::REF_ELEMENT => {
                let heap = registers.allocator()?;
                let offset = heap.arrays.views.get(left.index(tag::ARRAY))?.vector_offset(y)?;
                heap.new_element_reference(left, offset)
            }
            _ => Value::boolean(compare::<CODE>(left, right)?),
        };
        registers.write::<D>(result)
    }
}

operation! {
    /// Assigns `a` to the global `d`.
    AssignGlobal<A> |registers| {
        let value = registers.read::<A>(registers.op().a).filter(|value| value.is_plain())?;
        registers.write::<{ place::ASSIGNED }>(value)
    }
}

operation! {
    /// Assigns `b` to the cell that `a` refers to or, on a second try, to where references lead from there.
    AssignCell<A, B> [tries again: true] |registers| {
        let value = registers.read::<B>(registers.op().b).filter(|value| value.is_plain())?;
        let target = registers.read::<A>(registers.op().a)?;
        if !registers.is_second_try {
            let word = registers.state.heap.arena.words.get_mut(target.index(tag::CELL));
            *word.filter(|old| Value(**old).is_replaceable())? = value.0;
            return Some(Then::Next);
        }
        let (_, reference) = registers.state.follow(target).filter(|(old, _)| old.is_replaceable())?;
        let State { heap, bindings, .. } = registers.state;
        if bindings.write(&mut heap.arena.words, reference, value) { Some(Then::Next) } else { registers.store(reference, value) }
    }
}

operation! {
    /// The end of the chain of references from `a`.
    Follow<A, D> |registers| {
        registers.write::<D>(registers.state.follow(registers.read::<A>(registers.op().a)?)?.0)
    }
}

operation! {
    /// A reference to the binding of the name `a`.
    RefBinding<D> |registers| {
        registers.write::<D>(Bindings::current(&registers.state.heap.arena.words, registers.op().a))
    }
}

operation! {
    /// Stores `a` through the reference `b`.
    StoreRef<A, B> |registers| {
        let op = registers.op();
        let (value, reference) = (registers.read::<A>(op.a)?, registers.read::<B>(op.b)?);
        registers.store(reference, value)
    }
}

operation! {
    /// A closure of the function `a`, over `b` slots from `d`, which gets it.
    Closure |registers| {
        let op = *registers.op();
        let index = registers.allocator()?.allocate_row(op.a, op.b as usize);
        for capture in 0..op.b {
            registers.state.heap.arena.words[index + 1 + capture as usize] = registers.slot(op.d + capture).0;
        }
        registers.write::<{ place::SLOT }>(Value::boxed(tag::CLOSURE, index as u64))
    }
}

operation! {
    /// Puts a new scope in the slot `d`.
    NewScope |registers| {
        let scope = registers.state.new_scope();
        registers.write::<{ place::SLOT }>(scope)
    }
}

operation! {
    EnterBlock |registers| {
        registers.state.bindings.enter().map(|()| Then::Next)
    }
}

operation! {
    /// Its first try is for a block that has bound nothing, as a loop's seldom has.
    LeaveBlock [tries again: true] |Registers { state, is_second_try, .. }| {
        match is_second_try {
            false => state.bindings.leave_empty()?,
            true => state.bindings.leave_unsealed(&mut state.heap.arena.words, 1)?,
        }
        Some(Then::Next)
    }
}

operation! {
    /// Binds the name `d` to `a`.
    Bind<A> |registers| {
        let (value, cell) = (registers.read::<A>(registers.op().a)?, registers.op().d);
        registers.state.bindings.bind(&mut registers.state.heap.arena.words, cell, value).map(|()| Then::Next)
    }
}

operation! {
    /// The same, for a name that the innermost block has not bound.
    BindAnew<A> |registers| {
        let (value, cell) = (registers.read::<A>(registers.op().a)?, registers.op().d);
        registers.state.bindings.bind_anew(&mut registers.state.heap.arena.words, cell, value).map(|()| Then::Next)
    }
}

operation! {
    /// Opens a block, and binds the name `d` to the slot `a`.
    EnterAndBind |registers| {
        let (value, cell) = (registers.slot(registers.op().a), registers.op().d);
        registers.state.bindings.enter_and_bind(&mut registers.state.heap.arena.words, cell, value).map(|()| Then::Next)
    }
}

operation! {
    /// Sets the predicacy flag if `a` and `b` are in the relation.
    Predicate<CODE, A, B> |registers| {
        let op = registers.op();
        registers.state.predicacy = compare::<CODE>(registers.read::<A>(op.a)?, registers.read::<B>(op.b)?)?;
        Some(Then::Next)
    }
}

operation! {
    SetPredicacy<A> |registers| {
        registers.state.predicacy = registers.read::<A>(registers.op().a)?.as_boolean()?;
        Some(Then::Next)
    }
}
