//! Commands that are very long, very deep or full of odd characters.

use coreloom_engine::Options;
use coreloom_machine::{Limits, Stop};

use crate::harness::{Setup, text};

/// The output and the errors of a conversation.
fn typed(input: &str) -> [String; 2] {
    let (host, _) = Setup::conversation(input).run(Options::default());
    [&host.output, &host.errors].map(|bytes| text(bytes).to_owned())
}

#[test]
fn deep_nesting_is_a_syntax_error() {
    for (opening, closing) in [("(", ")"), ("-", ""), ("1**", ""), ("abs(", ")"), ("", "()")] {
        let [output, errors] =
            typed(&format!(".print {}1{}\n.print 2\n", opening.repeat(20_000), closing.repeat(20_000)));
        assert_eq!(output, "2\n");
        assert!(errors.starts_with("Error: syntax_error") && errors.contains("nested"), "{errors}");
    }
}

#[test]
fn a_long_sum_is_not_deep() {
    assert_eq!(typed(&format!(".print 0{}\n", "+1".repeat(20_000))), ["20000\n", ""]);
}

#[test]
fn a_string_may_span_very_many_lines() {
    let [output, errors] =
        typed(&format!(".print length(\"{}\"); .print y\n.print z\n", "a;\"\"\n".repeat(30_000)));
    assert_eq!(output, "256\n");
    assert!(errors.starts_with("Warning: stringsize"), "{errors}");
    assert!(errors.contains("stdin:30001: `y`") && errors.contains("stdin:30002: `z`"), "{errors}");
}

#[test]
fn an_abbreviation_file_keeps_any_character() {
    let mut setup = Setup::program(r#".use "f"; .define "a" ::= "&1"; .use "f"; .print "a" = "&1""#);
    setup.arguments = vec!["\r\n\0\t;\r".into()];
    assert_eq!(text(&setup.run_every_way().0.output), "true\n");
}

/// Each command leaves garbage, so one after another finds no room until that is collected.
#[test]
fn no_command_or_value_is_lost_to_a_collection() {
    let command = |number: usize| format!(".print say({}{number})\n", "0 + ".repeat(number % 37));
    let mut setup = Setup::conversation(&(0..2000).map(command).collect::<String>());
    setup.host.files.insert("say.mcl".into(), format!(".print \"&1{}\"", " ".repeat(200)).into());
    let is_whole = [1000, 1200, 1400, 1600].map(|kibibytes| {
        let limits = Limits { memory: kibibytes << 10 };
        let (host, stop) = setup.run(Options { limits, ..Options::default() });
        let printed: Vec<_> = text(&host.output).split_whitespace().collect();
        assert_eq!(text(&host.errors), "");
        assert!(printed.iter().enumerate().all(|(number, word)| *word == number.to_string()));
        // A collection of the engine's own may find that the remembered code has filled the memory.
        assert!(printed.len() == 2000 || stop == Stop::OutOfMemory);
        printed.len() == 2000
    });
    assert!(is_whole.contains(&true));
}
