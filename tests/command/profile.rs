//! `run --profile` and `--profile-folded`.

use crate::support::{ENDLESS, Folder};

const CALLS: &str = "let Double[x] = 2x\nlet Both[x] = Double[x] + Double[1]\nPrint[Both[Double[3]]]\n";

/// The counts of a table's rows, with the first word of each row's name.
fn rows(report: &str, heading: &str) -> Vec<(String, usize)> {
    let table = report.split_once(&format!("share  {heading}\n")).unwrap().1;
    let row = |line: &str| {
        let words: Vec<_> = line.split_whitespace().collect();
        (words[2].to_owned(), words[0].parse().unwrap())
    };
    table.lines().take_while(|line| !line.is_empty()).map(row).collect()
}

fn folded(folder: &Folder) -> Vec<(String, usize)> {
    let text = String::from_utf8(folder.read("stacks")).unwrap();
    let lines = text.lines().map(|line| line.rsplit_once(' ').unwrap());
    lines.map(|(stack, count)| (stack.to_owned(), count.parse().unwrap())).collect()
}

fn total(rows: &[(String, usize)]) -> usize {
    rows.iter().map(|row| row.1).sum()
}

#[test]
fn counts_agree_with_a_trace() {
    let folder = Folder::with_program(CALLS);
    let trace = folder.run("a.cpl --trace").errors;
    let ended = folder.run("a.cpl --profile --profile-folded stacks");
    assert_eq!(
        ended.says(0, &[&format!("profile: {} instructions\n", trace.lines().count())]).output,
        "14\n"
    );
    let (functions, lines, stacks) =
        (rows(&ended.errors, "function"), rows(&ended.errors, "line"), folded(&folder));
    for (name, count) in &functions {
        assert_eq!(*count, trace.matches(&format!(" {name}+")).count(), "{name}");
    }
    for (place, count) in &lines {
        assert_eq!(
            *count,
            trace.matches(&format!(" line {} ", place.strip_prefix("a.cpl:").unwrap())).count()
        );
    }
    assert_eq!([&functions, &lines, &stacks].map(|rows| total(rows)), [trace.lines().count(); 3]);
    let names: Vec<_> = stacks.iter().map(|stack| &*stack.0).collect();
    assert_eq!(names, ["program", "program;Double", "program;Both", "program;Both;Double"]);
    assert_eq!(stacks[3].1, 2 * stacks[1].1);
}

#[test]
fn a_profile_is_given_however_the_run_ends() {
    Folder::with_program(ENDLESS)
        .run("a.cpl --profile --max-steps 1000")
        .says(3, &["profile: 1000 instructions"]);
    Folder::with_program("Print[1 / 0]")
        .run("a.cpl --profile")
        .says(1, &["division by zero", "a.cpl:1  Print"]);
}

#[test]
fn waiting_for_input_is_not_counted() {
    let folder = Folder::with_program("let x be real\nRead[x]\n");
    let steps = folder.feed("a.cpl --trace", "1\n").errors.lines().count();
    folder.feed("a.cpl --profile", "1\n").says(0, &[&format!("profile: {steps} instructions")]);
}

#[test]
fn deep_recursion_gives_few_stacks() {
    let folder = Folder::with_program("let rec Down[n] = n = 0 → 0, 1 + Down[n - 1]\nPrint[Down[50000]]");
    folder.run("a.cpl --profile-folded stacks").prints("50000\n");
    let stacks = folded(&folder);
    assert_eq!(stacks.len(), 202);
    assert!(stacks[201].0.ends_with(";Down;...;Down"));
}

#[test]
fn a_wrong_name_for_the_stacks_is_found_before_the_run() {
    let ended = Folder::with_program(CALLS).run("a.cpl --profile-folded no/stacks");
    assert_eq!(ended.says(2, &["no/stacks: "]).output, "");
}
