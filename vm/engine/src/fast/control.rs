//! The operations that jump, call and return.
//!
//! A jump keeps its distance and fuel in `c` and `d`; see [`Registers::jump`].

use super::operations::{code, compare, finite, operation, place};
use super::registers::{Operation, Registers, Then};
use crate::arithmetic::{last_turn, natural};
use crate::value::Value;

impl Registers<'_> {
    #[inline(always)]
    fn jump_if(&mut self, taken: bool) -> Option<Then> {
        Some(if taken { self.jump() } else { Then::Next })
    }
}

operation! {
    /// Leaves an instruction to the exact form.
    Bail |_| {
        None
    }
}

operation! {
    Jump |registers| {
        registers.jump_if(true)
    }
}

operation! {
    /// Jumps if `a` and `b` are in the relation.
    JumpCompare<CODE, A, B> |registers| {
        let op = registers.op();
        registers.jump_if(compare::<CODE>(registers.read::<A>(op.a)?, registers.read::<B>(op.b)?)?)
    }
}

operation! {
    /// Jumps if the boolean `a` is `SENSE`.
    JumpBoolean<SENSE, A> |registers| {
        registers.jump_if(registers.read::<A>(registers.op().a)?.as_boolean()? == (SENSE == 1))
    }
}

operation! {
    /// Jumps if the equality of the strings `a` and `b` is `SENSE`.
    JumpText<SENSE, A, B> |registers| {
        let op = registers.op();
        registers.jump_if(registers.text_equal(registers.read::<A>(op.a)?, registers.read::<B>(op.b)?)? == (SENSE == 1))
    }
}

operation! {
    /// Jumps if the `truth` of `a`, or whether it is `defined`, is `SENSE`.
    JumpTest<CODE, SENSE, A> |registers| {
        let value = registers.read::<A>(registers.op().a)?;
        registers.jump_if(if CODE == code::TRUTH { value.truth()? } else { value != Value::UNDEFINED } == (SENSE == 1))
    }
}

operation! {
    JumpPredicacy<SENSE> |registers| {
        registers.jump_if(registers.state.predicacy == (SENSE == 1))
    }
}

operation! {
    /// Takes jump `a` of its table.
    Switch<A> |registers| {
        Some(registers.jump_through_table(natural(registers.read::<A>(registers.op().a)?.number())?))
    }
}

operation! {
    /// Starts the counted loop whose slots begin at `a`.
    CountStart |registers| {
        let slot = registers.op().a;
        let first = registers.slot(slot);
        let last = last_turn(first.number(), registers.slot(slot + 1).number(), registers.slot(slot + 2).number());
        registers.set_slot(slot + 2, Value::count(finite(last)?.number()));
        registers.set_slot(slot + 3, Value::count(0.0));
        registers.set_slot(slot + 4, first);
        registers.jump_if(last < 0.0)
    }
}

operation! {
    /// Takes the next turn of the counted loop whose slots begin at `a`.
    CountNext |registers| {
        let slot = registers.op().a;
        let at = |offset| registers.slot_after(slot, offset);
        let Some((count, turn)) = at(3).next_count(at(2)) else { return Some(Then::Next) };
        let value = finite(at(0).number() + turn * at(1).number())?;
        registers.set_slot_after(slot, 3, count);
        registers.set_slot_after(slot, 4, value);
        registers.jump_if(true)
    }
}

operation! {
    /// Calls `a`. A constant callee was found to fit when lowering; any other
    /// must have the signature in `constant`.
    Call<A> [tries again: true] |registers| {
        let mut closure = registers.read::<A>(registers.op().a)?;
        if A == place::CONSTANT {
            return registers.call(closure, closure.0 as u32 as usize, |_| true);
        }
        if registers.is_second_try {
            closure = registers.state.follow(closure)?.0;
        }
        let wanted = registers.op().constant as u32;
        registers.call(closure, registers.state.heap.function_of(closure), |signature| signature == wanted)
    }
}

operation! {
    /// Chains to `a`, which must have the signature `b`.
    Chain<A> |registers| {
        let closure = registers.read::<A>(registers.op().a)?;
        registers.chain(closure, registers.state.heap.function_of(closure), |_| Some(()))
    }
}

operation! {
    /// The same, and closes `c` dynamic blocks.
    ChainFromBlocks<A> |registers| {
        let (closure, blocks) = (registers.read::<A>(registers.op().a)?, registers.op().c);
        registers.chain(closure, registers.state.heap.function_of(closure), |state| {
            state.bindings.leave_unsealed(&mut state.heap.arena.words, blocks)
        })
    }
}

operation! {
    /// Returns `a`.
    Return<A> |registers| {
        registers.finish_call(registers.read::<A>(registers.op().a)?, |_| Some(()))
    }
}

operation! {
    /// Returns `a`, and closes `b` dynamic blocks.
    ReturnFromBlocks<A> |registers| {
        let blocks = registers.op().b;
        registers.finish_call(registers.read::<A>(registers.op().a)?, |state| {
            state.bindings.leave_unsealed(&mut state.heap.arena.words, blocks)
        })
    }
}

operation! {
    /// The same, and sets the predicacy flag to `c`.
    ReturnWith<A> |registers| {
        let success = registers.op().c == 1;
        let then = ReturnFromBlocks::<A>::run(registers)?;
        registers.state.predicacy = success;
        Some(then)
    }
}

operation! {
    /// Adds the slot `b` to the slot or global `a`. Then it does the next operation, a jump taken if that is
    /// at most the slot in that operation's `b`. This is the end of a turn of a loop that counts for itself.
    AddAndJump<A> |registers| {
        let op = registers.op();
        let sum = registers.within(registers.read::<A>(op.a)?.number() + registers.slot(op.b).number())?;
        registers.write::<A>(sum);
        registers.go_on();
        registers.jump_if(compare::<{ code::LESS_EQUAL }>(sum, registers.slot(registers.op().b))?)
    }
}
