//! Each mechanism of the instruction set, in a small program.

use coreloom_bytecode::RealRange;

use crate::support::{check, check_in};

#[test]
fn arithmetic() {
    check(
        "7; 2; subtract; 3; multiply; 4; divide; -7; 2; remainder; 2; 10; power; @print 3; return",
        "3.75 -1 1024",
    );
    check(
        "-2.5; narrow 0; -2.5; truncate; -2.5; floor; 9; square_root; negate; @print 4; return",
        "-3 -2 -3 -3",
    );
    check(
        "12; 10; bit_and; 12; 10; bit_xor; 3; 23; shift_left 24; 8; -1; shift_right 24; @print 4; return",
        "8 6 8388608 16",
    );
}

#[test]
fn a_fault_inside_an_expression_names_its_own_instruction() {
    check(
        "1; 1e308; 10\nmultiply\n0; multiply; add; @print 1; return",
        &format!("!multiply({},10):Operands@2", 1e308),
    );
    check("1; 1; 0\ndivide\ndivide; @print 1; return", "!divide(1,0):Operands@2");
    check("1; true\nless\njump_if end; end:; undefined; return", "!less(1,true):Operands@2");
}

#[test]
fn a_module_sets_the_range_of_its_arithmetic() {
    let range = RealRange::Magnitudes { low: 0, high: 8 };
    check_in(range, "200; 55; add; 3; 3; subtract; @print 2; return", "255 0");
    check_in(range, "200; 56; add; 2; divide; return", "!add(200,56):Operands@1");
    check_in(range, "1; 2; divide; return", "!divide(1,2):Operands@1");
}

#[test]
fn strings() {
    check(
        "'abc'; 'défgh'; concatenate; load_local 1; text_length; 5; load_local 1; character; 2; load_local 1; finals; @print 4; return",
        "abcdéfgh 8 é gh",
    );
    check(
        "'abc'; 'defg'; concatenate; 'abcdefg'; text_equal; 3; 'abcdefg'; initials; 'abc'; text_equal; @print 2; return",
        "true true",
    );
    check("4; 'abc'; character; return", "!character(4,abc):Operands@1");
}

#[test]
fn counted_loops_round_their_number_of_turns() {
    let program = |limit| {
        format!(
            "1; 2; {limit}; count_start end; body:; load_local 5; @print 1; drop 1; count_next body; end:; return"
        )
    };
    check(&program(6), "1 3 5 7");
    check(&program(1), "1");
    check(&program(0), "");
}

#[test]
fn switch_goes_on_without_an_entry() {
    let program = |index| {
        format!("{index}; switch a b; 'none'; jump end; a:; 'a'; jump end; b:; 'b'; end:; @print 1; return")
    };
    for (index, expected) in [(0.0, "a"), (1.0, "b"), (2.0, "none"), (-1.0, "none"), (0.5, "none")] {
        check(&program(index), expected);
    }
}

#[test]
fn recursion() {
    check(
        "closure 1 0; 15; call 1 0; @print 1; return
         function 1 0
         load_local 1; 2; less; jump_unless more; load_local 1; return
         more:; load_local 0; load_local 1; 1; subtract; call 1 0
         load_local 0; load_local 1; 2; subtract; call 1 0; add; return",
        "610",
    );
}

#[test]
fn a_call_checks_kind_and_count() {
    check("closure 1 0; call 0 1; return; function 0 0; 1; return", "!call(Function):Operands@1");
    check("closure 1 0; 1; call 1 0; return; function 0 0; 1; return", "!call(Function,1):Operands@1");
    check("3; call 0 0; return", "!call(3):Operands@1");
}

#[test]
fn closures_share_a_cell() {
    check(
        "10; new_cell; load_local 1; closure 1 1
         load_local 2; call 0 0; load_local 2; call 0 0; load_local 1; load_ref; @print 3; return
         function 0 1
         load_captured 0; load_ref; 1; add; load_local 1; load_captured 0; store_ref; return",
        "11 12 12",
    );
}

#[test]
fn references_reach_globals_and_elements() {
    check(
        "3; @vector 1; 5; load_local 1; 2; ref_element 1; store_ref; 6; ref_global g; store_ref
         load_local 1; 2; load_element 1; load_global g; @print 2; return",
        "5 6",
    );
}

#[test]
fn a_copy_of_an_array_is_its_own() {
    check(
        "2; @matrix 1; 1; load_local 1; 2; 1; store_element 2; load_local 1; copy_array
         7; load_local 1; 2; 1; store_element 2; 8; load_local 2; 1; 2; store_element 2
         load_local 2; 2; 1; load_element 2; load_local 1; 1; 2; load_element 2; @print 2; return",
        "1 0",
    );
}

#[test]
fn subscripts_must_be_whole_and_within_bounds() {
    for subscript in ["0", "4", "1.5", "-1", "true", "4503599627370498"] {
        let program = format!("3; @vector 1; {subscript}; load_element 1; return");
        check(&program, &format!("!load_element(Array,{subscript}):Operands@1"));
    }
}

#[test]
fn a_label_unwinds_calls_and_blocks() {
    check(
        "new_scope; 1; store_global x; closure 1 0; load_local 1; make_label 7; call 1 0; return
         landing there 2 0; there:; load_global x; @print 2; return
         function 1 0
         enter_block; 2; bind x; load_local 1; go_to",
        "7 1",
    );
}

#[test]
fn a_label_of_an_ended_call_falls_back() {
    check(
        "closure 1 0; call 0 0; go_to
         function 0 0; new_scope; load_local 1; make_label 0; return; landing there 2 0; there:; return",
        "!go_to(Label(1, 0)):NoRegion@1",
    );
}

#[test]
fn a_handler_takes_conditions_and_errors() {
    let program = |fault| {
        format!("closure 1 0; call 0 0; return; handler h 1 0; h:; @print 1; return; function 0 0; {fault}")
    };
    check(&program("'oops'; raise"), "oops");
    check(&program("1; 0; divide; return"), "divide(1,0):Operands");
    check("5; raise", "!raise(5):NoRegion@1");
}

#[test]
fn an_error_can_be_resumed() {
    check(
        "closure 1 0; store_global rescue; 6; 0; divide; @print 1; return
         function 1 0; 'rescued'; @print 1; 3; return",
        "rescued 2",
    );
}

#[test]
fn dynamic_bindings_are_seen_by_callees_and_undone_on_return() {
    check(
        "1; store_global x; closure 1 0; call 0 0; load_global x; @print 1; return
         function 0 0; enter_block; 2; bind x; enter_block; 3; bind x; 4; bind x; closure 2 0; call 0 0
         leave_block; closure 2 0; call 0 0; return
         function 0 0; load_global x; @print 1; return",
        "4 2 1",
    );
}

#[test]
fn a_callee_binds_in_its_callers_block() {
    check(
        "enter_block; closure 1 0; call 0 0; load_global x; leave_block; load_global x; @print 2; return
         function 0 0; 5; bind x; undefined; return",
        "5 Undefined",
    );
}

#[test]
fn a_sealed_block_hides_every_name() {
    check(
        "1; store_global x; enter_sealed_block; load_global x; 2; store_global x
         '3,store_global~y,load_global~y,return'; @load 1; call 0 0; leave_block
         load_global x; 'load_global~y,return'; @load 1; call 0 0; @print 4; return",
        "Undefined 3 1 Undefined",
    );
}

#[test]
fn the_predicacy_flag() {
    check(
        "jump_on wrong 0; false; set_predicacy; jump_on wrong 1
         closure 1 0; call_on 0 1; closure 1 0; call_on 0 0; @print 2; drop 1; jump_on right 1
         wrong:; 'wrong'; @print 1; return
         right:; undefined; return
         function 0 0; 'called'; return_with 1",
        "Undefined called",
    );
}

#[test]
fn a_reference_to_a_binding_reaches_it_while_it_is_hidden() {
    check(
        "1; store_global x; ref_binding x; enter_block; 2; bind x; load_local 1; fetch 0 0
         load_local 1; 3; assign 0; load_global x; leave_block; load_global x; @print 3; return",
        "1 2 3",
    );
}

#[test]
fn fetch_and_assign_follow_references_to_a_variable_or_element() {
    check(
        "ref_binding x; store_global p; ref_binding p; store_global q; ref_global q; 7; assign 0
         ref_global q; fetch 0 0; load_global x; load_global p; @print 3; return",
        "7 7 Reference",
    );
    check(
        "3; @matrix 1; store_global m; ref_binding m; store_global p; ref_global p; 2; 3; 'text'; assign 2
         ref_global m; 2; 3; fetch 2 0; ref_global p; 3; 2; fetch 2 0; @print 2; return",
        "text 0",
    );
}

#[test]
fn fetch_and_assign_leave_all_but_plain_data_to_the_language() {
    check("ref_global x; fetch 0 0; return", "!fetch(Reference):Operands@1");
    check("2; @vector 1; fetch 0 0; return", "!fetch(Array):Operands@1");
    check("2; @vector 1; 3; fetch 1 0; return", "!fetch(Array,3):Operands@1");
    check("ref_binding p; store_global p; ref_global p; fetch 0 0; return", "!fetch(Reference):Operands@1");
    check("ref_global x; ref_binding y; assign 0; true; return", "!assign(Reference,Reference):Operands@1");
    check(
        "closure 0 0; store_global f; ref_global f; 1; assign 0; true; return",
        "!assign(Reference,1):Operands@1",
    );
}

#[test]
fn chain_closes_the_blocks_and_passes_the_parameters_as_they_are() {
    check(
        "1; store_global x; closure 1 0; 5; call 1 0; @print 1; return
         function 1 0; enter_block; 2; bind x; 6; store_local 1; closure 2 0; chain
         function 1 0; load_local 1; load_global x; add; return",
        "7",
    );
    check("closure 1 0; chain; function 1 0; true; return", "!chain(Function):Operands@1");
}

#[test]
fn truth_and_defined() {
    check("0; truth; -0.5; truth; false; truth; true; truth; @print 4; return", "false true false true");
    check("'1'; truth; return", "!truth(1):Operands@1");
    check("undefined; defined; false; defined; 0; defined; @print 3; return", "false true true");
}

#[test]
fn a_small_function_that_binds_a_name_sees_that_through_a_reference() {
    for access in ["load_ref", "fetch 0 0"] {
        check(
            &format!(
                "1; store_global g; closure 1 0; 5; ref_global g; call 2 0; @print 1; return
                 function 2 0; enter_block; load_local 1; bind g; load_local 2; {access}; return"
            ),
            "5",
        );
    }
    check(
        "1; store_global g; closure 1 0; 5; call 1 0; @print 1; return
         function 1 0; enter_block; ref_global g; load_local 1; bind g; fetch 0 0; return",
        "5",
    );
}

#[test]
fn a_call_follows_references_to_its_closure() {
    check(
        "closure 1 0; store_global f; ref_binding f; new_cell; 4; call 1 0; @print 1; drop 1
         1; new_cell; call 0 0; return
         function 1 0; load_local 1; negate; return",
        "-4 !call(Reference):Operands@2",
    );
}

/// The innermost call meets the reference so often that the function is lowered again.
#[test]
fn calls_return_to_a_function_that_has_learnt_of_a_reference() {
    check(
        "0; store_global g; ref_binding g; store_global p; closure 1 0; 20; call 1 0; load_global g; @print 2; return
         function 1 0; load_local 1; 0; equal; jump_if innermost
         closure 1 0; load_local 1; 1; subtract; call 1 0; 1; add; return
         innermost:; 1; 1; 100; count_start end
         turn:; ref_global p; ref_global p; fetch 0 0; 2; add; assign 0; count_next turn
         end:; 0; return",
        "20 200",
    );
}
