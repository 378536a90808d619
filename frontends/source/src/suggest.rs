//! Guessing which name was meant.

/// Comparing two names takes time that grows as the product of their lengths.
const MAX_COMPARED_BYTES: usize = 64;

/// The candidate that `wrong` is most likely a misspelling of, if any is close.
///
/// Letter case is ignored, and one edit is allowed for every three characters.
/// Ties go to one with the same letters, and then to the first in alphabetical order, so the candidates' order is immaterial.
pub fn did_you_mean<'a>(wrong: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if wrong.len() > MAX_COMPARED_BYTES {
        return None;
    }
    let folded = wrong.to_lowercase();
    let allowed = wrong.chars().count() / 3;
    candidates
        .into_iter()
        .filter(|&candidate| candidate != wrong && candidate.len().abs_diff(wrong.len()) <= allowed)
        .map(|candidate| (strsim::osa_distance(&folded, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, candidate)| (distance, letters(candidate) != letters(wrong), candidate))
        .map(|(_, candidate)| candidate)
}

fn letters(name: &str) -> Vec<char> {
    let mut letters: Vec<char> = name.to_lowercase().chars().collect();
    letters.sort_unstable();
    letters
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_close_names_are_offered() {
        let check = |wrong| did_you_mean(wrong, ["Print", "Printd", "Sqrt", "x"]);
        assert_eq!(check("Pirnt"), Some("Print"));
        assert_eq!(check("SQRT"), Some("Sqrt"));
        assert_eq!(check("X"), Some("x"));
        assert_eq!(check("y"), None);
        assert_eq!(check("Total"), None);
    }
}
