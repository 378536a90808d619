//! Every truncation and every change of one byte of a small image, for each machine. They are too many to
//! start the command for, so they are run here as it runs them.

use std::sync::Arc;

use coreloom_engine::{Engine, Options};
use coreloom_image::{Program, decode};
use coreloom_machine::{Limits, Machine, MemoryHost, Stop};
use coreloom_s360::System360;
use coreloom_sds940::UserMachine;

use crate::images::{HEADER_BYTES, changed, sealed};
use crate::support::Folder;

/// Several times what the whole programs take.
const FUEL: u64 = 100;

fn start(image: &[u8]) -> Option<Box<dyn Machine>> {
    Some(match decode(image).ok()? {
        Program::Bytecode(verified) => {
            let mut engine =
                Engine::new(Options { limits: Limits { memory: 1 << 20 }, ..Options::default() });
            engine.add_runtime(coreloom_cpl::runtime(false));
            engine.start(Arc::new(verified)).ok()?;
            Box::new(engine)
        }
        Program::Sds940(program) => Box::new(UserMachine::new(program).ok()?),
        Program::S360(program) => Box::new(System360::hosted(program, Default::default()).ok()?),
    })
}

/// What it prints, unless it is refused. Its error, or the place where it stops, is put into words too.
fn run(image: &[u8]) -> Option<Vec<u8>> {
    let (mut machine, mut host) = (start(image)?, MemoryHost::default());
    match machine.run(&mut host, FUEL) {
        Stop::Fault(fault) => assert!(!coreloom_source::render_fault(&fault, false).contains('\x1B')),
        Stop::Paused => assert!(!machine.trace_line().is_empty()),
        _ => {}
    }
    Some(host.output)
}

fn check(language: &str, program: &str) {
    let folder = Folder::new();
    folder.write(format!("a.{language}"), program);
    folder.run(&format!("build --strip a.{language}")).prints("");
    let image = folder.read("a.loom");
    assert!(run(&image).unwrap().starts_with(b"A"));
    for position in 0..image.len() {
        assert_eq!(run(&image[..position]), None);
        if position >= HEADER_BYTES {
            assert_eq!(run(&sealed(image[..position].to_vec())), None);
        }
        for byte in (0..=u8::MAX).filter(|&byte| byte != image[position]) {
            let damaged = changed(&image, position, byte);
            assert_eq!(run(&damaged), None, "{byte:#x} at {position}");
            run(&sealed(damaged));
        }
    }
}

#[test]
fn damaged_bytecode_is_refused_or_runs_cleanly() {
    check("cpl", "for i = 1 to 2 do Write['A']");
}

#[test]
fn a_damaged_940_image_is_refused_or_runs_cleanly() {
    check("arpas", "GO TCO ='A'\n BRS 10\n END GO");
}

#[test]
fn a_damaged_360_image_is_refused_or_runs_cleanly() {
    check("bal", " USING *,15\n XPRNT T,1\n BR 14\nT DC C'A'\n END");
}
