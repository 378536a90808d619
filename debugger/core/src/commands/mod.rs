//! The command language, with gdb's names and short forms.
//!
//! A command that gives an error has changed nothing.

mod breakpoints;
mod data;
mod listing;
mod moving;
mod table;

use coreloom_machine::Subject;
pub(crate) use data::size_text;
pub(crate) use moving::Stride;
pub(crate) use table::COMMANDS;
use table::Command;

use crate::{CommandHelp, Completion, Debugger};

/// The result of a command.
type Done = Result<(), String>;

/// The most variables of one kind that are listed or offered: more than anyone reads.
const MOST_VARIABLES: usize = 1000;

/// Finds the command of a line, and its arguments.
pub(crate) fn parse(line: &str) -> Result<(&'static Command, &str), String> {
    let (word, arguments) = line
        .split_at(line.find(|letter: char| !letter.is_alphabetic() && letter != '-').unwrap_or(line.len()));
    Ok((find(if word.is_empty() { line } else { word })?, arguments.trim()))
}

fn find(word: &str) -> Result<&'static Command, String> {
    if let Some(command) = COMMANDS.iter().find(|command| command.help.short.contains(&word)) {
        return Ok(command);
    }
    let names: Vec<&str> = COMMANDS.iter().map(|command| command.help.name).collect();
    let index = choose(word, &names)?;
    index.map(|index| &COMMANDS[index]).ok_or_else(|| format!("there is no command `{word}`; try `help`"))
}

/// The index of the name that a word is, or else of the only one that it starts.
fn choose(word: &str, names: &[&str]) -> Result<Option<usize>, String> {
    let started: Vec<&str> = names.iter().copied().filter(|name| name.starts_with(word)).collect();
    let name = match started[..] {
        [only] => only,
        [_, _, ..] if !started.contains(&word) => {
            return Err(format!("`{word}` could be {}", started.join(", ")));
        }
        _ => word,
    };
    Ok(names.iter().position(|&other| other == name))
}

fn first_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim_start()))
}

fn number<T: std::str::FromStr>(text: &str) -> Result<T, String> {
    text.parse().map_err(|_| format!("expected a number, not `{text}`"))
}

/// A number above 0, or `default` if there is no text.
fn count(text: &str, default: u64) -> Result<u64, String> {
    match if text.is_empty() { default } else { number(text)? } {
        0 => Err("the count must be at least 1".into()),
        count => Ok(count),
    }
}

/// The numbers in a list, each of which must be known. An empty list means all.
fn numbers(text: &str, known: Vec<u32>, kind: &str) -> Result<Vec<u32>, String> {
    if text.is_empty() {
        return Ok(known);
    }
    let check = |word| match number(word)? {
        number if known.contains(&number) => Ok(number),
        number => Err(format!("there is no {kind} {number}")),
    };
    text.split_whitespace().map(check).collect()
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

pub(crate) fn complete(debugger: &mut Debugger, line: &str) -> Completion {
    let is_first = !line.trim_start().contains(char::is_whitespace);
    let start =
        line.trim_end_matches(|character| is_in_name(character) || is_first && character == '-').len();
    let mut candidates: Vec<String> = match parse(line.trim_start()).map(|(command, _)| command.help.name) {
        name if is_first || name == Ok("help") => Debugger::commands().map(|help| help.name.into()).collect(),
        Ok("info") => data::TOPICS.iter().map(|&(topic, _)| topic.into()).collect(),
        _ => {
            let subjects = [Subject::Locals(debugger.selected), Subject::Globals(debugger.selected)];
            let items =
                |subject| debugger.machine_mut().items(subject, &[], 0..MOST_VARIABLES).unwrap_or_default();
            subjects.iter().flat_map(items).map(|item| item.name).collect()
        }
    };
    candidates.retain(|candidate| candidate.starts_with(&line[start..]));
    candidates.sort();
    candidates.dedup();
    Completion { start, candidates }
}

fn help_line(help: CommandHelp) -> String {
    format!("{:<34}{}", format!("{} {}", help.names(), help.arguments), help.summary)
}

impl Debugger {
    fn help(&mut self, name: &str) -> Done {
        let rows = if name.is_empty() { Self::commands().collect() } else { vec![find(name)?.help] };
        self.say_lines(rows.into_iter().map(help_line), "")
    }

    fn quit(&mut self, _: &str) -> Done {
        self.has_quit = true;
        Ok(())
    }

    /// Says some lines as one message, or `otherwise` if there are none.
    fn say_lines(&mut self, lines: impl IntoIterator<Item = String>, otherwise: &str) -> Done {
        let lines: Vec<String> = lines.into_iter().collect();
        self.say(if lines.is_empty() { otherwise.to_owned() } else { lines.join("\n") });
        Ok(())
    }
}
