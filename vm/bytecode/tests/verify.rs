//! Each rule of the verifier, and the listing.

use coreloom_bytecode::Opcode::{self, *};
use coreloom_bytecode::{
    FunctionBuilder, Module, ModuleBuilder, Place, RealRange, RegionKind, disassemble, verify,
};
use coreloom_machine::{Source, Span};

fn module(write: impl FnOnce(&mut ModuleBuilder, &mut FunctionBuilder)) -> Module {
    let mut module =
        ModuleBuilder::new("test", Source::new("t.x", "first\nsecond\u{1b}[2J\n"), RealRange::Finite);
    let mut function = FunctionBuilder::new("main", 0, 0);
    write(&mut module, &mut function);
    let index = module.declare_function();
    module.define_function(index, function);
    module.finish()
}

#[track_caller]
fn refused(module: Module, problem: &str) {
    let message = verify(module).unwrap_err().to_string();
    assert!(message.ends_with(problem), "{message}");
}

#[track_caller]
fn check(code: &[(Opcode, u32)], problem: &str) {
    refused(module(|_, function| code.iter().for_each(|&(opcode, a)| function.op1(opcode, a))), problem);
}

#[test]
fn control_stays_in_the_code() {
    check(&[], "instruction 0: control leaves the code");
    check(&[(True, 0)], "control leaves the code");
    check(&[(Jump, 9)], "control leaves the code");
}

#[test]
fn the_callee_stays_in_slot_0() {
    check(&[(Return, 0)], "the stack underflows");
    check(&[(Drop, u32::MAX)], "the stack underflows");
    check(&[(True, 0), (StoreLocal, 0)], "instruction 1: it stores over the callee");
}

#[test]
fn operands_are_in_range() {
    for opcode in [
        LoadLocal,
        LoadCaptured,
        LoadGlobal,
        Constant,
        Import,
        Closure,
        Switch,
        Narrow,
        ShiftLeft,
        ReturnWith,
    ] {
        check(&[(True, 0), (True, 0), (opcode, 53)], "instruction 2: an operand is out of range");
    }
    check(&[(True, 0), (StoreLocal, 1)], "an operand is out of range");
    let private_name = module(|module, function| {
        function.op(True);
        function.op1(Bind, module.private_global("x"));
    });
    refused(private_name, "an operand is out of range");
}

#[test]
fn paths_join_alike() {
    for (opcode, problem) in
        [(True, "with different stack depths"), (EnterBlock, "in different dynamic blocks")]
    {
        let endless = module(|_, function| {
            let top = function.label();
            function.place(top);
            function.op(opcode);
            function.jump(Jump, top);
        });
        refused(endless, problem);
    }
    check(&[(LeaveBlock, 0)], "no dynamic block is open");
}

#[test]
fn regions_and_variables_are_checked() {
    let with_region = |kind, depth| {
        module(|_, function| {
            let target = function.label();
            function.region(kind, 0, target, depth, 0);
            function.place(target);
            function.op(Return);
        })
    };
    refused(with_region(RegionKind::Handler, 0), "a region discards the callee");
    refused(with_region(RegionKind::Handler, coreloom_bytecode::MAX_FRAME_SLOTS), "the stack is too deep");
    refused(with_region(RegionKind::Landing { scope: 1 }, 1), "a region discards its scope");
    refused(
        module(|_, function| function.outer_variable("x", "", Place::Global(0), false)),
        "kept in no place",
    );
}

#[test]
fn module_tables_are_checked() {
    refused(module(|module, _| _ = module.real(f64::NAN)), "a real constant is not finite");
    refused(module(|_, function| function.set_captures(1)), "the entry function captures values");
    let impossible = Module { range: RealRange::Magnitudes { low: 3, high: 3 }, ..module(|_, _| {}) };
    refused(impossible, "the range of reals is impossible");
}

#[test]
fn a_listing_shows_source_and_names_but_no_control_characters() {
    let module = module(|module, function| {
        function.statement(1, Span::default());
        function.push(module.text(b"a\nb"));
        function.variable("x", "string", Place::Local(1), false);
        function.statement(2, Span::default());
        function.op1(LoadLocal, 1);
        function.op(Return);
    });
    let expected = r#"; t.x (test)

function 0 main: kind 0, parameters 0, captures 0, slots 3
  ; 1: first
      0  constant 0           ; "a\nb"
  ; 2: second\u{1b}[2J
      1  load_local 1         ; x
      2  return
"#;
    assert_eq!(disassemble(&verify(module).unwrap()), expected);
}
