//! Runs kernels on coreloom and on its peers, checks their output, and compares time and memory.
//!
//! `cargo bench --bench peers [-- FILTER...]` runs the kernels whose `GROUP/KERNEL`
//! holds a filter. A new language or machine is one file that defines a [`Group`],
//! and an entry in [`GROUPS`].

mod ccp;
mod cpl;
mod group;
mod lcc;
mod lua;
mod mcl;
mod measure;
mod probe;
mod report;
mod s360;
mod sds940;
mod sizes;

use std::process::ExitCode;

use group::{Contender, Group};
use measure::{Measurement, is_installed, measure};

const GROUPS: &[Group] = &[
    cpl::GROUP,
    cpl::NATIVE,
    sizes::COMPILING,
    sizes::GROWTH,
    lcc::GROUP,
    lcc::TEXTS,
    mcl::GROUP,
    ccp::GROUP,
    ccp::EXCHANGES,
    ccp::SEARCHES,
];

/// The best of this many runs is little disturbed by other work on the computer.
const KERNEL_RUNS: usize = 5;

/// A start takes about a millisecond, so many are needed and many can be afforded.
const START_UP_RUNS: usize = 300;

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    // `cargo test --all-targets` runs this too, unoptimized and without the flag.
    if !arguments.iter().any(|argument| argument == "--bench") {
        return ExitCode::SUCCESS;
    }
    let filters: Vec<&String> = arguments.iter().filter(|argument| !argument.starts_with('-')).collect();
    let is_wanted = |name: &str| filters.is_empty() || filters.iter().any(|filter| name.contains(*filter));
    match GROUPS
        .iter()
        .chain(&sds940::group())
        .chain(&s360::group())
        .map(|group| compare(group, &is_wanted))
        .sum()
    {
        Ok(0) => println!("no peer kernel matches the filter"),
        Ok::<usize, String>(_) => {}
        Err(problem) => {
            eprintln!("error: {problem}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}

/// Measures and reports the wanted kernels of a group, and says how many there were.
fn compare(group: &Group, is_wanted: &dyn Fn(&str) -> bool) -> Result<usize, String> {
    let is_wanted = |kernel: &&str| is_wanted(&format!("{}/{kernel}", group.name));
    let kernels: Vec<&str> = group.kernels.iter().copied().filter(is_wanted).collect();
    let start_up = group.start_up.filter(is_wanted);
    let Some(any_kernel) = kernels.first().or(start_up.as_ref()) else { return Ok(0) };
    let contenders = installed(group, any_kernel);

    if !kernels.is_empty() {
        report::time_heading(group, KERNEL_RUNS, &contenders);
        let mut rows: Vec<Vec<Measurement>> = Vec::new();
        for kernel in &kernels {
            let row = measure(&contenders, kernel, KERNEL_RUNS)?;
            report::time_row(group, kernel, &row);
            rows.push(row);
        }
        report::geometric_means(group, &rows);
        report::memory(group.name, &contenders, &kernels, &rows);
    }
    if let Some(kernel) = start_up {
        report::start_up(
            group.name,
            START_UP_RUNS,
            &contenders,
            &measure(&contenders, kernel, START_UP_RUNS)?,
        );
    }
    Ok(kernels.len() + usize::from(start_up.is_some()))
}

/// coreloom, and then the peers that this computer has.
fn installed<'a>(group: &'a Group, kernel: &str) -> Vec<&'a Contender> {
    let mut contenders = vec![&group.ours];
    for peer in group.peers {
        if is_installed(&(peer.contender.command)(kernel)) {
            contenders.push(&peer.contender);
        } else {
            println!("{} is left out: install the Debian package `{}`", peer.contender.name, peer.package);
        }
    }
    contenders
}
