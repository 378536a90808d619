//! Characters outside the CPL alphabet, and what their writer probably meant.

use coreloom_source::Diagnostic;
use coreloom_source::lookalikes::{describe, plain};

use super::Lexer;

/// Other languages' spellings, longest first, with CPL's spelling and its meaning.
const TRANSLATIONS: &[(&str, &str, &str)] = &[
    ("!=", "~=", "\"not equal\""),
    ("&&", "/\\", "\"and\""),
    ("&", "/\\", "\"and\""),
    ("|", "\\/", "\"or\""),
    ("!", "~", "\"not\""),
    ("¬", "~", "\"not\""),
    ("{", "$( ", "an opening section bracket"),
    ("}", "$)", "a closing section bracket"),
    ("÷", "/", "division"),
    ("·", "×", "multiplication"),
    ("←", ":=", "assignment"),
];

impl Lexer<'_> {
    /// `character` has just been read, and begins no symbol.
    #[cold]
    pub(super) fn foreign(&mut self, character: char) {
        let written = &self.text[self.start..];
        if let Some((theirs, ours, meaning)) =
            TRANSLATIONS.iter().find(|(theirs, ..)| written.starts_with(theirs))
        {
            self.position = self.start + theirs.len();
            let error = Diagnostic::error(self.span(), format!("`{theirs}` is not a symbol of CPL"));
            return self.refuse(error.suggest(
                format!("{meaning} is `{}`", ours.trim_end()),
                self.span(),
                *ours,
            ));
        }
        if character == '"' { self.foreign_string() } else { self.stray(character) }
    }

    fn foreign_string(&mut self) {
        let length = self.rest().find(|next| matches!(plain(next), '"' | '\n')).unwrap_or(self.rest().len());
        let content = self.rest()[..length].replace('|', "||").replace('\'', "|'").replace("\\n", "|n");
        self.position += length;
        self.eat("\"");
        let error = Diagnostic::error(self.span(), "a string is written between plain single quotes");
        self.refuse(error.suggest("change the quotes", self.span(), format!("'{content}'")));
    }

    fn stray(&mut self, character: char) {
        let shown = describe(self.lexeme().chars().next().unwrap_or(character));
        let error = Diagnostic::error(self.span(), format!("unexpected character {shown}"));
        let help = match character {
            '#' => {
                self.skip_line();
                "a comment begins with `||`; a logical constant with `#b` or `#o`"
            }
            '%' => "the remainder of x/y is `Rem[x, y]`",
            '_' => "the words of a large name are joined by a dot or by nothing, as in `Row.sum` or `RowSum`",
            '$' => "section brackets are `$(` and `$)`, or `§` and `§|`",
            '.' => "a decimal point needs a digit after it",
            '?' => "a conditional expression is written `b -> E1, E2`",
            '0'..='9' => {
                self.eat(super::UNDERLINE);
                "only 2 and 8 are underlined, to begin a logical constant"
            }
            _ if character.is_alphabetic() => "names are made of the letters A to Z and a to z",
            _ => return self.refuse(error),
        };
        self.refuse(error.help(help));
    }
}
