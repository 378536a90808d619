//! Breakpoints kept from one session to the next.

use crate::session::{SQUARES, Session};

const VERSION_1: &str = include_str!("version-1.json");

#[test]
fn version_1_is_written_and_read() {
    let mut first = Session::new(SQUARES);
    for command in
        ["b 8 if i = 3", "tbreak Square", "disable 2", "log 9 Total", "n", "watch Total", "display Total"]
    {
        first.say(command);
    }
    assert_eq!(first.debugger.export(), VERSION_1);

    let mut second = Session::new(SQUARES);
    second.debugger.import(VERSION_1).unwrap();
    assert_eq!(second.debugger.breakpoints(), first.debugger.breakpoints());
    assert_eq!(second.say("c"), first.say("c"));
}

#[test]
fn a_damaged_or_newer_text_is_refused_whole() {
    let mut session = Session::new(SQUARES);
    let cases = [
        (VERSION_1[..VERSION_1.len() / 2].to_owned(), "damaged"),
        (VERSION_1.replace("watch", "wotch"), "damaged"),
        (r#"{"version": 2}"#.to_owned(), "newer"),
    ];
    for (text, problem) in cases {
        assert!(session.debugger.import(&text).unwrap_err().contains(problem));
        assert_eq!(session.debugger.breakpoints(), []);
    }
}
