//! The text of an editor's log, in which each `{EXPRESSION}` stands for its value.

/// Braces nest, and one that has no partner is plain text.
pub(super) fn fill(text: &str, mut value: impl FnMut(&str) -> String) -> String {
    let (mut filled, mut copied, mut opened, mut nesting) = (String::new(), 0, 0, 0_usize);
    for (at, brace) in text.match_indices(['{', '}']) {
        match (brace, nesting) {
            ("{", 0) => (opened, nesting) = (at, 1),
            ("{", _) => nesting += 1,
            (_, 1) => {
                filled += &text[copied..opened];
                filled += &value(text[opened + 1..at].trim());
                (copied, nesting) = (at + 1, 0);
            }
            _ => nesting = nesting.saturating_sub(1),
        }
    }
    filled + &text[copied..]
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_paired_braces_are_replaced() {
        let cases =
            [("", ""), ("a { x }, {y}.", "a <x>, <y>."), ("{F {é}}", "<F {é}>"), ("} {a} {b", "} <a> {b")];
        for (text, filled) in cases {
            assert_eq!(super::fill(text, |expression| format!("<{expression}>")), filled);
        }
    }
}
