//! The tables. In every row the first measurement is coreloom's.

use std::time::Duration;

use crate::group::{Contender, Group};
use crate::measure::Measurement;

pub fn time_heading(group: &Group, runs: usize, contenders: &[&Contender]) {
    let clock = if group.is_elapsed { "elapsed" } else { "processor" };
    println!("\n{}: {clock} seconds, best of {runs} (coreloom's time over the peer's)", group.name);
    names(contenders);
}

fn seconds(group: &Group, measurement: &Measurement) -> f64 {
    if group.is_elapsed { measurement.elapsed } else { measurement.processor }.as_secs_f64()
}

pub fn time_row(group: &Group, kernel: &str, row: &[Measurement]) {
    with_ratios(kernel, row.iter().map(|measurement| seconds(group, measurement)));
}

pub fn geometric_means(group: &Group, rows: &[Vec<Measurement>]) {
    let mean = |column: usize| {
        let logarithms = rows.iter().map(|row| seconds(group, &row[column]).ln());
        (logarithms.sum::<f64>() / rows.len() as f64).exp()
    };
    let means: Vec<f64> = (0..rows.first().map_or(0, Vec::len)).map(mean).collect();
    with_ratios("geometric mean", means.iter().copied());
    line("times as fast", means.iter().map(|mean| format!("{:.2}", mean / means[0])));
}

pub fn memory(group: &str, contenders: &[&Contender], kernels: &[&str], rows: &[Vec<Measurement>]) {
    println!("\n{group}: peak resident memory, MiB");
    names(contenders);
    let mebibytes = |measurement: &Measurement| measurement.memory_bytes as f64 / f64::from(1 << 20);
    for (kernel, row) in kernels.iter().zip(rows) {
        line(kernel, row.iter().map(|measurement| format!("{:.1}", mebibytes(measurement))));
    }
}

pub fn start_up(group: &str, runs: usize, contenders: &[&Contender], row: &[Measurement]) {
    println!("\n{group}: a one-line program, elapsed milliseconds, best of {runs}");
    names(contenders);
    let milliseconds = |time: Duration| time.as_secs_f64() * 1000.0;
    with_ratios("start and end", row.iter().map(|measurement| milliseconds(measurement.elapsed)));
}

fn names(contenders: &[&Contender]) {
    line("", contenders.iter().map(|contender| contender.name.to_owned()));
}

fn with_ratios(title: &str, mut figures: impl Iterator<Item = f64>) {
    let Some(ours) = figures.next() else { return };
    let peers = figures.map(|theirs| format!("{theirs:.3} ({:.2})", ours / theirs));
    line(title, [format!("{ours:.3}")].into_iter().chain(peers));
}

fn line(title: &str, cells: impl Iterator<Item = String>) {
    println!("{title:16}{}", cells.map(|cell| format!("{cell:>16}")).collect::<String>());
}
