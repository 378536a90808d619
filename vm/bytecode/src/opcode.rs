//! The one table of instructions.
//!
//! It yields the enum, the encoding, the stack effects that the builder and
//! verifier use, and the reference page. Numbers are part of the image format
//! and are never reused.

/// What an operand of an instruction means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    /// Any number.
    Number,
    /// How many values are taken from the stack.
    Count,
    /// 0 for failure, 1 for success.
    Flag,
    /// A width in bits, at most 52 so that a real holds the word exactly.
    Width,
    /// A [`WholeRange`](crate::WholeRange).
    Range,
    /// A [`Function::kind`](crate::Function::kind).
    Kind,
    /// A slot of the frame, below the top of the stack.
    Local,
    /// One of the values that the running closure captured.
    Captured,
    /// An index into [`Module::constants`](crate::Module::constants).
    Constant,
    /// An index into [`Module::globals`](crate::Module::globals).
    Global,
    /// As `Global`, but it must be a shared one.
    Name,
    /// An index into [`Module::imports`](crate::Module::imports).
    Import,
    /// An index into [`Module::functions`](crate::Module::functions).
    Function,
    /// An index into [`Function::tables`](crate::Function::tables).
    Table,
    /// An instruction of the same function.
    Target,
}

/// Where control goes after an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    /// To the next instruction.
    Next,
    /// To its target.
    Jump,
    /// To one of its targets or the next instruction.
    Branch,
    /// Out of the function, or to a [`Region`](crate::Region)'s target.
    Leave,
}

/// A decoded instruction. Operands that the opcode does not have are 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction {
    /// What it does.
    pub opcode: Opcode,
    /// The first operand.
    pub a: u32,
    /// The second operand.
    pub b: u32,
}

macro_rules! opcodes {
    (
        |$a:ident, $b:ident|
        $(
            $(#[doc = $doc:literal])+
            $name:ident = $number:literal, $mnemonic:literal [$($operand:ident),*],
            pops $pops:expr, pushes $pushes:expr, $flow:ident;
        )+
    ) => {
        /// An operation. Each description opens with its stack effect, top last.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[repr(u8)]
        pub enum Opcode {
            $($(#[doc = $doc])+ $name = $number,)+
        }

        impl Opcode {
            /// Every opcode, in order of number.
            pub const ALL: &[Self] = &[$(Self::$name),+];

            /// The opcode with this number.
            pub const fn from_byte(byte: u8) -> Option<Self> {
                match byte {
                    $($number => Some(Self::$name),)+
                    _ => None,
                }
            }

            /// Its name in a listing.
            pub const fn mnemonic(self) -> &'static str {
                match self { $(Self::$name => $mnemonic,)+ }
            }

            /// Its stack effect and meaning, in Markdown.
            pub const fn description(self) -> &'static str {
                match self { $(Self::$name => concat!($($doc),+),)+ }
            }

            /// What its operands mean.
            #[inline]
            pub const fn operands(self) -> &'static [Operand] {
                // A `match` would be a jump, which is hard to predict.
                static OPERANDS: [&[Operand]; 256] = {
                    let mut table: [&[Operand]; 256] = [&[]; 256];
                    $(table[$number] = &[$(Operand::$operand),*];)+
                    table
                };
                OPERANDS[self as usize]
            }

            /// Where control goes after it.
            #[inline]
            pub const fn flow(self) -> Flow {
                match self { $(Self::$name => Flow::$flow,)+ }
            }
        }

        impl Instruction {
            const fn pops_as_tabled(self) -> usize {
                let ($a, $b) = (self.a as usize, self.b as usize);
                match self.opcode { $(Opcode::$name => $pops,)+ }
            }

            /// How many values it leaves on the stack.
            #[inline]
            pub const fn pushes(self) -> usize {
                match self.opcode { $(Opcode::$name => $pushes,)+ }
            }
        }
    };
}

opcodes! {
    |a, b|

    /// `-- undefined`
    Undefined = 0x01, "undefined" [], pops 0, pushes 1, Next;
    /// `-- false`
    False = 0x02, "false" [], pops 0, pushes 1, Next;
    /// `-- true`
    True = 0x03, "true" [], pops 0, pushes 1, Next;
    /// `-- x` The operand, as a real.
    Whole = 0x04, "whole" [Number], pops 0, pushes 1, Next;
    /// `-- v` A constant of the module.
    Constant = 0x05, "constant" [Constant], pops 0, pushes 1, Next;
    /// `v… --` Discards values.
    Drop = 0x06, "drop" [Count], pops a, pushes 0, Next;
    /// `v… w -- w` Discards values from under the top one.
    Slide = 0x07, "slide" [Count], pops a.saturating_add(1), pushes 1, Next;
    /// `v w -- w v`
    Swap = 0x08, "swap" [], pops 2, pushes 2, Next;

    /// `-- v` Copies a slot. Slot 0 is the running closure.
    LoadLocal = 0x10, "load_local" [Local], pops 0, pushes 1, Next;
    /// `v --` Stores in any slot but 0.
    StoreLocal = 0x11, "store_local" [Local], pops 1, pushes 0, Next;
    /// `-- v` A global variable starts undefined.
    LoadGlobal = 0x12, "load_global" [Global], pops 0, pushes 1, Next;
    /// `v --`
    StoreGlobal = 0x13, "store_global" [Global], pops 1, pushes 0, Next;
    /// `-- v` A value that `closure` captured. To share a variable, capture a reference.
    LoadCaptured = 0x14, "load_captured" [Captured], pops 0, pushes 1, Next;

    /// `v -- reference` A new variable that holds v, and lives while it is referred to.
    NewCell = 0x18, "new_cell" [], pops 1, pushes 1, Next;
    /// `-- reference` Refers to a global variable, whichever binding is in force when it is used.
    RefGlobal = 0x19, "ref_global" [Global], pops 0, pushes 1, Next;
    /// `array subscript… -- reference` Refers to an element; subscripts as for `load_element`.
    RefElement = 0x1A, "ref_element" [Count], pops a.saturating_add(1), pushes 1, Next;
    /// `reference -- v`
    LoadRef = 0x1B, "load_ref" [], pops 1, pushes 1, Next;
    /// `v reference --`
    StoreRef = 0x1C, "store_ref" [], pops 2, pushes 0, Next;
    /// `-- reference` Refers to the binding of a name that is in force now, even while another hides it.
    RefBinding = 0x1D, "ref_binding" [Name], pops 0, pushes 1, Next;
    /// `base subscript… -- v` Follows references from base, takes the element if there are subscripts,
    /// and follows references from that. It must end at plain data: not undefined, an array, a closure,
    /// a label or an active record. The second operand is for the language's fallback.
    Fetch = 0x1E, "fetch" [Count, Number], pops a.saturating_add(1), pushes 1, Next;
    /// `base subscript… v --` Stores plain data in the variable or element at which `fetch` would
    /// end, if that holds plain data or is undefined.
    Assign = 0x1F, "assign" [Count], pops a.saturating_add(2), pushes 0, Next;

    /// `x y -- x+y` Like all arithmetic: on reals, with a result in the module's range.
    Add = 0x20, "add" [], pops 2, pushes 1, Next;
    /// `x y -- x−y`
    Subtract = 0x21, "subtract" [], pops 2, pushes 1, Next;
    /// `x y -- x×y`
    Multiply = 0x22, "multiply" [], pops 2, pushes 1, Next;
    /// `x y -- x/y`
    Divide = 0x23, "divide" [], pops 2, pushes 1, Next;
    /// `x y -- x−y×truncate(x/y)`
    Remainder = 0x24, "remainder" [], pops 2, pushes 1, Next;
    /// `x y -- x↑y` Falls back if x is 0 and y is not positive.
    Power = 0x25, "power" [], pops 2, pushes 1, Next;
    /// `x -- −x`
    Negate = 0x26, "negate" [], pops 1, pushes 1, Next;
    /// `x -- y` The magnitude.
    Absolute = 0x27, "absolute" [], pops 1, pushes 1, Next;
    /// `x -- √x`
    SquareRoot = 0x28, "square_root" [], pops 1, pushes 1, Next;
    /// `x -- n` The next whole number towards zero.
    Truncate = 0x29, "truncate" [], pops 1, pushes 1, Next;
    /// `x -- n` The next whole number downwards.
    Floor = 0x2A, "floor" [], pops 1, pushes 1, Next;
    /// `x -- x` Lets a real through, so that the language converts anything else.
    ExpectReal = 0x2B, "expect_real" [], pops 1, pushes 1, Next;
    /// `x -- n` The nearest whole number, halves away from zero, if it is in the range.
    Narrow = 0x2C, "narrow" [Range], pops 1, pushes 1, Next;

    /// `m n -- m∧n` Like all bit operations: on whole reals from 0 to below 2↑52.
    BitAnd = 0x30, "bit_and" [], pops 2, pushes 1, Next;
    /// `m n -- m∨n`
    BitOr = 0x31, "bit_or" [], pops 2, pushes 1, Next;
    /// `m n -- m≢n`
    BitXor = 0x32, "bit_xor" [], pops 2, pushes 1, Next;
    /// `m places -- n` Shifts by a whole number, right if negative; bits outside the width are lost.
    ShiftLeft = 0x33, "shift_left" [Width], pops 2, pushes 1, Next;
    /// `m places -- n` The same in the other direction.
    ShiftRight = 0x34, "shift_right" [Width], pops 2, pushes 1, Next;

    /// `x y -- x=y` Like the five after it: on reals, giving true or false.
    Equal = 0x38, "equal" [], pops 2, pushes 1, Next;
    /// `x y -- x≠y`
    NotEqual = 0x39, "not_equal" [], pops 2, pushes 1, Next;
    /// `x y -- x<y`
    Less = 0x3A, "less" [], pops 2, pushes 1, Next;
    /// `x y -- x≤y`
    LessEqual = 0x3B, "less_equal" [], pops 2, pushes 1, Next;
    /// `x y -- x>y`
    Greater = 0x3C, "greater" [], pops 2, pushes 1, Next;
    /// `x y -- x≥y`
    GreaterEqual = 0x3D, "greater_equal" [], pops 2, pushes 1, Next;

    /// `p -- ¬p` Like the three after it: on true and false.
    Not = 0x40, "not" [], pops 1, pushes 1, Next;
    /// `p q -- p∧q`
    And = 0x41, "and" [], pops 2, pushes 1, Next;
    /// `p q -- p∨q`
    Or = 0x42, "or" [], pops 2, pushes 1, Next;
    /// `p q -- p≢q`
    Xor = 0x43, "xor" [], pops 2, pushes 1, Next;
    /// `v -- p` True and false stay as they are, and a real is true unless it is 0.
    Truth = 0x44, "truth" [], pops 1, pushes 1, Next;
    /// `v -- p` Whether v is anything but undefined.
    Defined = 0x45, "defined" [], pops 1, pushes 1, Next;
    /// `v -- v` Lets anything through but undefined.
    ExpectDefined = 0x46, "expect_defined" [], pops 1, pushes 1, Next;

    /// `s t -- st` Joins two strings.
    Concatenate = 0x48, "concatenate" [], pops 2, pushes 1, Next;
    /// `s t -- s=t` Whether two strings hold the same bytes.
    TextEqual = 0x49, "text_equal" [], pops 2, pushes 1, Next;
    /// `s -- n` How many characters a string has, read as UTF-8.
    TextLength = 0x4A, "text_length" [], pops 1, pushes 1, Next;
    /// `n s -- t` Character n, counted from 1. Like the two after it, it needs a whole n within s.
    Character = 0x4B, "character" [], pops 2, pushes 1, Next;
    /// `n s -- t` The first n characters.
    Initials = 0x4C, "initials" [], pops 2, pushes 1, Next;
    /// `n s -- t` The last n characters.
    Finals = 0x4D, "finals" [], pops 2, pushes 1, Next;

    /// `array subscript… -- v` Needs one whole subscript within bounds for each dimension.
    LoadElement = 0x50, "load_element" [Count], pops a.saturating_add(1), pushes 1, Next;
    /// `v array subscript… --` Stores v as it is.
    StoreElement = 0x51, "store_element" [Count], pops a.saturating_add(2), pushes 0, Next;
    /// `array -- array` A copy. The elements are shared until either array is written.
    CopyArray = 0x52, "copy_array" [], pops 1, pushes 1, Next;

    /// `--`
    Jump = 0x60, "jump" [Target], pops 0, pushes 0, Jump;
    /// `p --` Jumps on true and goes on at false.
    JumpIf = 0x61, "jump_if" [Target], pops 1, pushes 0, Branch;
    /// `p --` Jumps on false and goes on at true.
    JumpUnless = 0x62, "jump_unless" [Target], pops 1, pushes 0, Branch;
    /// `n --` Jumps to entry n of the table, counted from 0. Goes on if there is none.
    Switch = 0x63, "switch" [Table], pops 1, pushes 0, Branch;
    /// `first step limit -- first step last 0 first` Starts a loop over reals. last is
    /// (limit−first)/step, rounded as by `narrow`. Jumps if it is negative. last and the 0 are
    /// counts, which stop at 2↑48−1 and only `count_next` can use.
    CountStart = 0x64, "count_start" [Target], pops 3, pushes 5, Branch;
    /// `first step last k v -- first step last k v` If k < last: adds 1 to k, sets v to
    /// first+k×step and jumps.
    CountNext = 0x65, "count_next" [Target], pops 5, pushes 5, Branch;

    /// `v… -- closure` A function with the values it captures.
    Closure = 0x70, "closure" [Function, Count], pops b, pushes 1, Next;
    /// `closure argument… -- result` Needs a function of this kind and number of parameters,
    /// or references that lead to one.
    Call = 0x71, "call" [Count, Kind], pops a.saturating_add(1), pushes 1, Next;
    /// `result --` Ends the call, and any dynamic blocks that it opened.
    Return = 0x72, "return" [], pops 1, pushes 0, Leave;
    /// `argument… -- result` Calls the language's library.
    Import = 0x73, "import" [Import, Count], pops b, pushes 1, Next;
    /// `closure --` Closes the call's dynamic blocks, and goes on in another function of the same kind
    /// and number of parameters, which gets them as they now are.
    Chain = 0x74, "chain" [], pops 1, pushes 0, Leave;

    /// `-- scope` A real that no other `new_scope` of the run gives.
    NewScope = 0x78, "new_scope" [], pops 0, pushes 1, Next;
    /// `scope -- label` A label value: the scope and this number.
    MakeLabel = 0x79, "make_label" [Number], pops 1, pushes 1, Next;
    /// `label --` Unwinds to the innermost landing region whose slot holds the label's scope,
    /// and goes to its target with the label's number.
    GoTo = 0x7A, "go_to" [], pops 1, pushes 0, Leave;
    /// `condition --` Unwinds to the innermost handler region, and goes to its target with the condition.
    Raise = 0x7B, "raise" [], pops 1, pushes 0, Leave;

    /// `--` Opens a dynamic block.
    EnterBlock = 0x80, "enter_block" [], pops 0, pushes 0, Next;
    /// `--` Opens a dynamic block in which all shared globals of the language start undefined.
    EnterSealedBlock = 0x81, "enter_sealed_block" [], pops 0, pushes 0, Next;
    /// `--` Closes the innermost dynamic block and undoes its bindings.
    LeaveBlock = 0x82, "leave_block" [], pops 0, pushes 0, Next;
    /// `v --` Gives a name a new binding until the innermost dynamic block closes, whichever
    /// call opened it. If that block has bound the name already, or none is open, it only stores.
    Bind = 0x83, "bind" [Name], pops 1, pushes 0, Next;

    /// `p --` Sets the predicacy flag: true is success, as at the start.
    SetPredicacy = 0x90, "set_predicacy" [], pops 1, pushes 0, Next;
    /// `--` Jumps if the predicacy flag is as given.
    JumpOn = 0x91, "jump_on" [Target, Flag], pops 0, pushes 0, Branch;
    /// `closure argument… -- result` If the predicacy flag is as given, a `call` of kind 0;
    /// otherwise the result is undefined.
    CallOn = 0x92, "call_on" [Count, Flag], pops a.saturating_add(1), pushes 1, Next;
    /// `result --` Sets the predicacy flag and returns.
    ReturnWith = 0x93, "return_with" [Flag], pops 1, pushes 0, Leave;
}

impl Opcode {
    /// Whether a relation holds between operands in this order; `None` if this is no relation.
    pub fn relation_holds(self, order: std::cmp::Ordering) -> Option<bool> {
        Some(match self {
            Self::Equal => order.is_eq(),
            Self::NotEqual => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::LessEqual => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::GreaterEqual => order.is_ge(),
            _ => return None,
        })
    }
}

/// For each opcode: how many values it always pops, and how many more for each unit of either operand.
static POPS: [[u8; 3]; 256] = {
    let (mut table, mut index) = ([[0; 3]; 256], 0);
    while index < Opcode::ALL.len() {
        let opcode = Opcode::ALL[index];
        let always = Instruction { opcode, a: 0, b: 0 }.pops_as_tabled();
        let for_a = Instruction { opcode, a: 1, b: 0 }.pops_as_tabled() - always;
        let for_b = Instruction { opcode, a: 0, b: 1 }.pops_as_tabled() - always;
        table[opcode as usize] = [always as u8, for_a as u8, for_b as u8];
        index += 1;
    }
    table
};

impl Instruction {
    /// How many values it takes from the stack. For `closure` this is its second operand, which the
    /// verifier checks. It takes no branch, since the exact form asks at every step.
    #[inline]
    pub fn pops(self) -> usize {
        let [always, for_a, for_b] = POPS[self.opcode as usize].map(usize::from);
        (for_a * self.a as usize + for_b * self.b as usize).saturating_add(always)
    }

    /// The instruction that it may jump to, other than through a table.
    pub fn target(self) -> Option<u32> {
        (self.opcode.operands().first() == Some(&Operand::Target)).then_some(self.a)
    }

    /// Each operand with its meaning.
    pub fn operands(self) -> impl Iterator<Item = (Operand, u32)> {
        self.opcode.operands().iter().copied().zip([self.a, self.b])
    }

    /// How many dynamic blocks it opens (1) or closes (−1).
    pub const fn block_change(self) -> i32 {
        match self.opcode {
            Opcode::EnterBlock | Opcode::EnterSealedBlock => 1,
            Opcode::LeaveBlock => -1,
            _ => 0,
        }
    }
}
