//! What the generated code must and must not hold.

use coreloom_bytecode::{Opcode, verify};
use insta::assert_snapshot;

use crate::harness::module;

fn count(text: &str, opcode: Opcode) -> usize {
    let verified = verify(module(text)).unwrap();
    let instructions = verified.functions().iter().flat_map(|function| &function.instructions);
    instructions.filter(|instruction| instruction.opcode == opcode).count()
}

#[test]
fn known_types_need_no_library() {
    let text = "let rec § Even[index n] = n = 0 → true, Odd[n - 1] and Odd[index n] = n ≠ 0 ∧ Even[n - 1] §|
        let Adder[k] = (f where f[x] = x + k)
        let y, p, s = Adder[1][2], #o17, 'text'
        y := Sqrt[Mod[y]] + Rem[Intpt[y], 2] + Length[s]
        Field[p, y, 3], Bit[p, 1] := Rotate[p, y], LShift[p, 1] ∧ ~p
        if Even[y] ∧ First[s] = Last[s] then s := s <=> Initials[y, s]";
    // One for the bit number that may be outside the word.
    assert_eq!(count(text, Opcode::Import), 1);
}

#[test]
fn only_variables_that_are_shared_and_changed_get_cells() {
    let text = "routine R[a, b, c] § let f[] ≡ a + b; let g[] = c; b, c := 1, 2 §|";
    assert_eq!(count(text, Opcode::NewCell), 1);
}

#[test]
fn an_array_is_copied_only_if_that_can_be_seen() {
    let text = "let Make[n] = result of § let A = Newarray[real, (1, n)]; A[1] := 1; result is A §|
        let At[vector V, i] = V[i]
        let B = Make[9]
        routine Step[i] B[i] := At[B, i - 1]";
    assert_eq!(count(text, Opcode::CopyArray), 0);
    assert_eq!(count(&format!("{text}\nroutine Spoil[vector V] V[1] := 0\nSpoil[B]"), Opcode::CopyArray), 1);
}

#[test]
fn variables_are_named_with_their_types_and_places() {
    let text = "let n, A = 0, Newarray[index, (1, 2), (1, 2)]
        let s ≡ n + 1
        let Frozen[] = n
        routine Count[x, logical p] ref x § let g[] ≡ p; n := x + Real[g[]] §|
        let F = Frozen";
    let mut listing = String::new();
    for function in module(text).functions {
        for variable in function.variables {
            let (name, held, place) = (variable.name, variable.type_name, variable.place);
            let through = if variable.indirect { " by reference" } else { "" };
            listing += &format!("{}: {name}: {held} at {place:?}{through}\n", function.name);
        }
    }
    assert_snapshot!(listing);
}
