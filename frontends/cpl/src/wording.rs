//! The words for failures that the compiler foresees and the library meets, so that both say the same.

use crate::types::Type;

/// "1 argument", "2 arguments".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The failure of a call with the wrong number of arguments.
pub(crate) fn wrong_count(name: &str, wanted: usize, given: usize) -> String {
    format!("`{name}` takes {}, but is given {given}", counted(wanted, "argument"))
}

/// The failure of a function that is called as a routine, or the reverse (section 20.1).
pub(crate) fn wrong_kind(name: &str, as_routine: bool) -> String {
    if as_routine {
        format!("`{name}` is a function, so a call of it is not a command")
    } else {
        format!("`{name}` is a routine, so a call of it has no value")
    }
}

/// The failure of a transfer between types that have none (section 5.1).
pub(crate) fn no_transfer(from: Type, to: Type) -> String {
    format!("expected {}, found {}", to.with_article(), from.with_article())
}

/// The failure of an operator.
pub(crate) fn wrong_operands(operator: &str, left: Type, right: Type) -> String {
    format!("`{operator}` cannot be applied to {} and {}", left.with_article(), right.with_article())
}

/// The failure of an element with the wrong number of subscripts.
pub(crate) fn wrong_subscripts(dimensions: usize, given: usize) -> String {
    format!("the array takes {}, but is given {given}", counted(dimensions, "subscript"))
}

/// The failure of square brackets after something that takes none.
pub(crate) fn not_applicable(found: Type, as_routine: bool) -> String {
    let wanted = if as_routine { "a routine" } else { "a function or an array" };
    format!("expected {wanted} before `[`, found {}", found.with_article())
}

/// The failure of a bit number (section 25.3).
pub(crate) fn no_such_bit(width: u32) -> String {
    format!("the bit number is outside the word, whose bits are 0 to {}", width - 1)
}
