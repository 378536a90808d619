//! Criterion benches of each stage: compiling source, loading an image, and running.

use std::hint::black_box;
use std::path::Path;
use std::sync::Arc;

use coreloom_bytecode::{Verified, verify};
use coreloom_engine::{Engine, Options};
use coreloom_image::Program;
use coreloom_machine::{Machine, MemoryHost, Source, Stop};
use coreloom_sds940::UserMachine;
use criterion::{BatchSize, Criterion, Throughput};

/// One kernel for each of calls, arithmetic, arrays, closures, lists and strings.
const KERNELS: [&str; 6] = ["fib", "nbody", "sieve", "closures", "bintrees", "strings"];

/// Instructions run in a sample. Every kernel has more, and this many take milliseconds.
const STEPS: u64 = 2_000_000;

fn kernel(name: &str) -> Arc<Source> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("benches/kernels/{name}.cpl"));
    Source::new(name, std::fs::read_to_string(path).expect("the kernel exists"))
}

/// A kernel, and a program of about 6,000 lines that shows costs which grow with size.
fn sources() -> [Arc<Source>; 2] {
    let small = kernel("nbody");
    let large = Source::new("nbody-100-times", format!("$(\n{}$)\n", small.text).repeat(100));
    [small, large]
}

fn compiled(source: &Arc<Source>) -> Verified {
    verify(coreloom_cpl::compile(source).module.expect("the kernel compiles")).expect("its code verifies")
}

fn started(verified: Arc<Verified>) -> Engine {
    let mut engine = Engine::new(Options::default());
    engine.add_runtime(coreloom_cpl::runtime(false));
    engine.start(verified).expect("its imports exist");
    engine
}

fn compiling(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("compile");
    for source in sources() {
        group.throughput(Throughput::Bytes(source.text.len() as u64));
        group.bench_function(&source.name, |bencher| bencher.iter(|| compiled(black_box(&source))));
    }
}

fn loading(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("load");
    for source in sources() {
        let image = coreloom_image::encode(&Program::Bytecode(compiled(&source))).expect("the image fits");
        group.throughput(Throughput::Bytes(image.len() as u64));
        group.bench_function(&source.name, |bencher| {
            bencher.iter(|| match coreloom_image::decode(black_box(&image)).expect("the image is whole") {
                Program::Bytecode(verified) => started(Arc::new(verified)),
                _ => unreachable!("the image holds bytecode"),
            });
        });
    }
}

fn running(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("run");
    group.throughput(Throughput::Elements(STEPS));
    for name in KERNELS {
        let verified = Arc::new(compiled(&kernel(name)));
        group.bench_function(name, |bencher| {
            bencher.iter_batched_ref(|| started(verified.clone()), run_steps, BatchSize::LargeInput);
        });
    }
}

fn run_steps(engine: &mut impl Machine) {
    let mut host = MemoryHost::default();
    while engine.position() < STEPS {
        assert_eq!(engine.run(&mut host, STEPS - engine.position()), Stop::Paused);
    }
}

/// The assembler on a program of 4,000 words, and the user's machine on a loop that rewrites itself.
fn sds940(criterion: &mut Criterion) {
    let assembled = |source: &Arc<Source>| {
        let assembly =
            coreloom_arpas::assemble(std::slice::from_ref(source), &coreloom_arpas::Options::default());
        assembly.ok().and_then(|assembly| assembly.program).expect("it assembles")
    };
    let mut group = criterion.benchmark_group("sds940");
    let macros = Source::new(
        "macros",
        "SUM MACRO D\n LDA D(1)\n ADD =D(2)\n ENDM\n RPT (I=1,2000)\n SUM I,I+1\n ENDR\n END\n",
    );
    group.bench_function("assemble", |bencher| bencher.iter(|| assembled(black_box(&macros))));
    let program =
        assembled(&Source::new("loop", "L LDA I\n EOR =1\n STA I\nI ADD 1000B\n MUL =3\n BRU L\n END\n"));
    group.throughput(Throughput::Elements(STEPS));
    group.bench_function("run", |bencher| {
        let started = || UserMachine::new(program.clone()).expect("it is sound");
        bencher.iter_batched_ref(started, run_steps, BatchSize::LargeInput);
    });
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    compiling(&mut criterion);
    loading(&mut criterion);
    running(&mut criterion);
    sds940(&mut criterion);
    criterion.final_summary();
}
