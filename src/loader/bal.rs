//! From assembler sources and object decks to modules, and from those to a program for the System/360.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use coreloom_bal::{DECK_EXTENSION, LinkError, Member, Module};
use coreloom_image::Program;
use coreloom_machine::Source;
use coreloom_s360::services::LOAD_ADDRESS;
use coreloom_s360::{CARD_BYTES, ebcdic};
use coreloom_source::{DecodeError, Diagnostic, Severity, render_place_first};

use super::{Linking, SourceFile};
use crate::failure::{Failure, Status};
use crate::messages;

/// The extensions that a file for COPY may have, in the order in which they are tried.
const COPY_EXTENSIONS: [&str; 5] = ["cpy", MACRO_EXTENSION, "bal", "asm", ""];

const MACRO_EXTENSION: &str = "mac";

/// What some files come to before they are linked.
#[derive(Default)]
pub struct Objects {
    modules: Vec<Module>,
    /// The text of their errors and warnings.
    messages: String,
    has_errors: bool,
    /// That of each source, if it was asked for.
    pub listing: String,
}

/// Assembles and links files. Gives the text of the warnings too.
pub fn assemble(files: &[SourceFile<'_>], linking: &Linking) -> Result<(Program, String), Failure> {
    let (modules, warnings) = Objects::of(files, linking, false)?.checked()?;
    match link(&modules, linking.may_be_incomplete) {
        Ok((program, more)) => Ok((Program::S360(program), warnings + &more)),
        Err(failure) => Err(Failure { text: warnings + &failure.text, ..failure }),
    }
}

impl Objects {
    /// Reads decks and assembles sources. A faulty source does not keep those after it from being checked.
    pub fn of(files: &[SourceFile<'_>], linking: &Linking, is_listed: bool) -> Result<Self, Failure> {
        if !linking.origins.is_empty() || linking.start.is_some() {
            return Err(Failure::file(files[0].path, "--origin and --start are for ARPAS")
                .help("give the origin to START, and the start to END"));
        }
        let mut objects = Self::default();
        for SourceFile { path, bytes } in files {
            let name = messages::file_name(path);
            refuse_ipl_deck(path, bytes)?;
            if coreloom_bal::is_deck(bytes) || is_named_as_deck(path) {
                let modules = coreloom_bal::read_deck(&name, bytes);
                objects.modules.extend(modules.map_err(|problem| Failure::file(path, problem))?);
            } else {
                let source = decode(&name, bytes).map_err(|error| Failure::new(Status::Refused, error))?;
                objects.add_source(&source, path, is_listed);
            }
        }
        Ok(objects)
    }

    fn add_source(&mut self, source: &Arc<Source>, path: &Path, is_listed: bool) {
        let library =
            |name: &str, kind| find_member(path, name, kind).as_deref().map(read_member).transpose();
        let assembly = coreloom_bal::assemble(source, &library, is_listed);
        for report in &assembly.reports {
            self.messages += &render_place_first(&report.source, &report.diagnostics, messages::colour());
        }
        if is_listed {
            let gap = if self.listing.is_empty() { "" } else { "\n" };
            self.listing +=
                &format!("{gap}{}\n\n{}", coreloom_source::printable(&source.name), assembly.listing);
        }
        self.has_errors |= assembly.modules.is_none();
        self.modules.extend(assembly.modules.into_iter().flatten());
    }

    /// The modules and the text of the warnings, unless there is an error.
    pub fn checked(self) -> Result<(Vec<Module>, String), Failure> {
        if self.has_errors {
            return Err(Failure { status: Status::Refused, text: self.messages });
        }
        Ok((self.modules, self.messages))
    }

    /// The modules, unless there is an error. Warnings are shown.
    pub fn into_modules(self) -> Result<Vec<Module>, Failure> {
        let (modules, warnings) = self.checked()?;
        messages::show(&warnings);
        Ok(modules)
    }
}

/// Source may also be in EBCDIC, and may be card images with no line ends.
fn decode(name: &str, bytes: &[u8]) -> Result<Arc<Source>, DecodeError> {
    let source = if coreloom_source::is_ebcdic(bytes) {
        coreloom_source::decode(
            name,
            bytes.iter().copied().map(ebcdic::decode).collect::<String>().as_bytes(),
        )?
    } else {
        coreloom_source::decode(name, bytes)?
    };
    let text = source.text.trim_end_matches('\n');
    if text.contains('\n') || text.len() <= CARD_BYTES {
        return Ok(source);
    }
    let columns: Vec<char> = text.chars().collect();
    let line = |card| String::from_iter(card).trim_end_matches(' ').to_owned() + "\n";
    Ok(Source::new(name, columns.chunks(CARD_BYTES).map(line).collect::<String>()))
}

pub fn is_named_as_deck(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(DECK_EXTENSION))
}

/// The first card of a deck that loads itself has a read command behind its PSW.
pub fn refuse_ipl_deck(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    if bytes.len().is_multiple_of(CARD_BYTES) && bytes.get(8) == Some(&0x02) && !coreloom_bal::is_deck(bytes)
    {
        return Err(
            Failure::file(path, "this looks like a deck that loads itself").help("run it with `--ipl`")
        );
    }
    Ok(())
}

/// Whether COPY could read a file of this name.
pub fn is_named_as_member(path: &Path) -> bool {
    COPY_EXTENSIONS
        .iter()
        .any(|extension| path.extension().unwrap_or_default().eq_ignore_ascii_case(extension))
}

/// The files that assembling a source reads. `None` if it is no plain file, and so cannot be read twice.
pub fn members(path: &Path) -> Option<Vec<PathBuf>> {
    let found = RefCell::new(Vec::new());
    let library = |name: &str, kind| {
        let member = find_member(path, name, kind);
        found.borrow_mut().extend(member.clone());
        member.as_deref().map(read_member).transpose()
    };
    if let Ok(source) = (path.as_os_str() != "-" && path.is_file()).then(|| read_member(path))? {
        coreloom_bal::assemble(&source, &library, false);
    }
    Some(found.take())
}

/// A file beside the source, named in upper or lower case.
fn find_member(source: &Path, name: &str, kind: Member) -> Option<PathBuf> {
    let extensions: &[&str] = match kind {
        Member::Copy => &COPY_EXTENSIONS,
        Member::Macro => &[MACRO_EXTENSION],
    };
    let spellings = |word: &str| [word.to_ascii_uppercase(), word.to_ascii_lowercase()];
    let mut paths = extensions.iter().flat_map(|extension| spellings(extension)).flat_map(|extension| {
        spellings(name).map(|name| source.with_file_name(name).with_extension(&extension))
    });
    paths.find(|path| path.is_file())
}

fn read_member(path: &Path) -> Result<Arc<Source>, String> {
    let name = messages::file_name(path);
    let bytes =
        super::read(path).map_err(|error| format!("cannot read {name}: {}", messages::reason(&error)))?;
    decode(&name, &bytes).map_err(|error| error.to_string())
}

/// Links modules for a hosted run. Gives the text of the warnings too.
pub fn link(
    modules: &[Module],
    may_be_incomplete: bool,
) -> Result<(coreloom_s360::Program, String), Failure> {
    match coreloom_bal::link(modules, LOAD_ADDRESS) {
        Ok(linked) if may_be_incomplete || linked.undefined.is_empty() => {
            Ok((linked.program, link_messages(&linked.undefined, Severity::Warning)))
        }
        Ok(linked) => Err(link_failure(&linked.undefined)),
        Err(error) => Err(link_failure(&[error])),
    }
}

pub fn link_failure(errors: &[LinkError]) -> Failure {
    Failure { status: Status::Refused, text: link_messages(errors, Severity::Error) }
}

fn link_messages(errors: &[LinkError], severity: Severity) -> String {
    let text = |LinkError { file, place, message, help }: &LinkError| match place {
        Some((source, span)) => {
            let diagnostic = Diagnostic { severity, ..Diagnostic::error(*span, message) };
            render_place_first(source, &[help.iter().fold(diagnostic, Diagnostic::help)], messages::colour())
        }
        None => {
            let line = if severity == Severity::Error { messages::error } else { messages::warning };
            line(format!("{file}: {message}")) + &help.as_ref().map(messages::help).unwrap_or_default()
        }
    };
    errors.iter().map(text).collect()
}
