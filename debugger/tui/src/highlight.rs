//! Colours one line of any language, by its [`Syntax`]. The pieces joined are the line.

use coreloom_machine::Syntax;
use ratatui::style::Style;

use crate::theme;

/// The pieces of a line, each with its style.
pub fn highlight<'a>(syntax: &Syntax, line: &'a str) -> Vec<(&'a str, Style)> {
    if starts_with_any(line.trim_start(), syntax.line_comments) {
        return vec![(line, theme::COMMENT)];
    }
    let mut pieces = Vec::new();
    let mut rest = line;
    while let Some(first) = rest.chars().next() {
        let (length, style) = token(syntax, first, rest);
        pieces.push((&rest[..length], style));
        rest = &rest[length..];
    }
    pieces
}

fn starts_with_any(text: &str, starts: &[&str]) -> bool {
    starts.iter().any(|start| text.starts_with(start))
}

fn is_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The length and style of the token that starts `text`, whose first character is `first`.
fn token(syntax: &Syntax, first: char, text: &str) -> (usize, Style) {
    let run = |belongs: &dyn Fn(char) -> bool| text.find(|next| !belongs(next)).unwrap_or(text.len());
    if starts_with_any(text, syntax.comments) {
        (text.len(), theme::COMMENT)
    } else if let Some(&(_, closing)) = syntax.quotes.iter().find(|quotes| quotes.0 == first) {
        (string_length(text, closing, syntax.escape), theme::STRING)
    } else if let Some(length) = keyword_length(syntax, text) {
        (length, theme::KEYWORD)
    } else if first.is_ascii_digit() {
        (run(&|next| next.is_ascii_alphanumeric() || next == '.'), theme::NUMBER)
    } else if is_word(first) {
        let is_prime = |next| syntax.primes && syntax.quotes.contains(&(next, next));
        (run(&|next| is_word(next) || is_prime(next)), theme::PLAIN)
    } else {
        (first.len_utf8(), theme::PLAIN)
    }
}

fn keyword_length(syntax: &Syntax, text: &str) -> Option<usize> {
    let starts_text = |keyword: &&&str| {
        text.split_at_checked(keyword.len()).is_some_and(|(word, rest)| {
            let is_same = word == **keyword || (syntax.any_case && word.eq_ignore_ascii_case(keyword));
            is_same && !word.is_empty() && !(word.ends_with(is_word) && rest.starts_with(is_word))
        })
    };
    syntax.keywords.iter().filter(starts_text).map(|keyword| keyword.len()).max()
}

/// A string that is not closed takes the rest of the line.
fn string_length(text: &str, closing: char, escape: Option<char>) -> usize {
    let mut characters = text.char_indices().skip(1);
    while let Some((index, character)) = characters.next() {
        if character == closing {
            return index + closing.len_utf8();
        }
        if Some(character) == escape {
            characters.next();
        }
    }
    text.len()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::theme::{COMMENT, KEYWORD, NUMBER, PLAIN, STRING};

    const SYNTAX: Syntax = Syntax {
        keywords: &["let", "&if", "§"],
        any_case: true,
        comments: &["||"],
        line_comments: &["*"],
        quotes: &[('\'', '\''), ('‘', '’')],
        escape: Some('|'),
        primes: true,
    };

    #[track_caller]
    fn check(line: &str, expected: &[(&str, Style)]) {
        let mut pieces = highlight(&SYNTAX, line);
        assert_eq!(pieces.iter().map(|piece| piece.0).collect::<String>(), line);
        pieces.retain(|piece| piece.1 != PLAIN);
        assert_eq!(pieces, expected);
    }

    #[test]
    fn keywords_are_whole_words() {
        check("LET letter outlet &if §x", &[("LET", KEYWORD), ("&if", KEYWORD), ("§", KEYWORD)]);
    }

    #[test]
    fn strings_hide_comments_and_primes_are_no_quotes() {
        check("x' 'a|'||b' 2.5 || c", &[("'a|'||b'", STRING), ("2.5", NUMBER), ("|| c", COMMENT)]);
        check("‘a’ * 'open|", &[("‘a’", STRING), ("'open|", STRING)]);
        check("  * let", &[("  * let", COMMENT)]);
    }
}
