//! Text as ALTER, SCANN and SPLITT see it: runs of letters and digits, and other
//! single characters, with blanks only parting them.

use std::ops::Range;

/// The bytes of each atom.
pub fn atoms(text: &str) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let rest = text[end..].trim_start();
        let (start, first) = (text.len() - rest.len(), rest.chars().next()?);
        let run = rest.find(|character: char| !character.is_alphanumeric()).unwrap_or(rest.len());
        end = start + run.max(first.len_utf8());
        Some(start..end)
    })
}

/// Each match of a pattern's atoms, from the left and without overlap, in linear time.
pub fn matches(text: &str, pattern: &str) -> Vec<Range<usize>> {
    let wanted: Vec<&str> = atoms(pattern).map(|atom| &pattern[atom]).collect();
    if wanted.is_empty() {
        return Vec::new();
    }
    // Knuth, Morris and Pratt: how much of the pattern still matches after a mismatch.
    let mut fallback = vec![0; wanted.len()];
    let advance = |fallback: &[usize], mut matched: usize, atom: &str| {
        while matched > 0 && wanted[matched] != atom {
            matched = fallback[matched - 1];
        }
        matched + usize::from(wanted[matched] == atom)
    };
    for index in 1..wanted.len() {
        fallback[index] = advance(&fallback, fallback[index - 1], wanted[index]);
    }
    let all: Vec<Range<usize>> = atoms(text).collect();
    let (mut found, mut matched) = (Vec::new(), 0);
    for (index, atom) in all.iter().enumerate() {
        matched = advance(&fallback, matched, &text[atom.clone()]);
        if matched == wanted.len() {
            found.push(all[index + 1 - matched].start..atom.end);
            matched = 0;
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_match_can_begin_inside_one_that_failed() {
        let text = "a + a + a+b, a+a +b";
        let found: Vec<&str> = matches(text, "a+a+b").into_iter().map(|range| &text[range]).collect();
        assert_eq!(found, ["a + a+b", "a+a +b"]);
    }
}
