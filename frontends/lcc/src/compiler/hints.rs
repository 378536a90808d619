//! Which names probably hold a procedure without formals.
//!
//! Such a name is compiled as a call, which is many times quicker than a `fetch` that finds a procedure.
//! A wrong guess costs only time: the library then does what the `fetch` would have done.

use std::collections::HashSet;

use crate::syntax;

/// Says whether a name is one.
pub type Hints<'a> = &'a dyn Fn(&str) -> bool;

/// The built-in ones.
const CONSTANTS: [&str; 2] = ["EE", "PI"];

/// The names to which some steps assign such a procedure and nothing else.
pub fn procedures_in<'a>(steps: impl Iterator<Item = &'a str>) -> HashSet<&'a str> {
    let (mut procedures, mut others) = (HashSet::from(CONSTANTS), HashSet::new());
    for (name, is_procedure) in steps.flat_map(syntax::assignments) {
        if is_procedure { &mut procedures } else { &mut others }.insert(name);
    }
    &procedures - &others
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_procedures_without_formals_are_named() {
        let steps =
            ["A ← ∇ 1 ∇; B ← ∇(X) X ∇", "1.1: NEW C := \\() 2 \\, PI ← 3", "D ← ∇ 1 ∇ Δ E ← ∇ 1 ∇", "D ← 2"];
        assert_eq!(super::procedures_in(steps.into_iter()), ["A", "C", "EE"].into());
    }
}
