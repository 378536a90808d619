//! Commands that are very long, very deep or full of odd characters.

use coreloom_engine::Options;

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
