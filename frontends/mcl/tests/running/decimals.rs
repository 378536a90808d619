//! Decimal arithmetic, against values that another implementation computed.

use coreloom_engine::Options;

use crate::harness::{Setup, text};

#[test]
fn reals_agree_with_the_table() {
    let rows: Vec<_> =
        include_str!("../decimals.txt").lines().filter_map(|row| row.split_once(" => ")).collect();
    let units = ["overflow", "argument_error"].map(|name| format!(".on \"{name}\" do .print \"{name}\"\n"));
    let commands = rows.iter().map(|(expression, _)| format!(".print {expression}\n"));
    let (host, _) =
        Setup::program(&units.into_iter().chain(commands).collect::<String>()).run(Options::default());
    let found: Vec<&str> = text(&host.output).lines().collect();
    assert!(!rows.is_empty() && found.len() == rows.len());
    for ((expression, value), found) in rows.into_iter().zip(found) {
        assert_eq!(found, value, "{expression}");
    }
}
