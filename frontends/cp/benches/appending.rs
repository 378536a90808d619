//! How many 940 instructions it takes to append a line to a program, as the program grows.
//!
//! `cargo bench -p coreloom-cp` prints the counts, which are the same on every machine.

#[path = "../tests/cp/workload.rs"]
mod workload;

fn main() {
    println!("{:>6}  instructions a line", "lines");
    for lines in [30, 60, 100, 200, 300] {
        println!("{lines:>6}  {}", workload::instructions_per_line(lines));
    }
}
