//! Places in the code as the user names them, which outlast a recompilation.

use std::fmt;
use std::path::Path;

use coreloom_machine::{Inspect, Location, Site};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Place {
    /// With no file it is in the program's own, by whatever path that was opened.
    Line {
        file: Option<String>,
        line: u32,
    },
    Name(String),
    Address(String),
}

impl Place {
    pub fn line(machine: &dyn Inspect, file: &str, line: u32) -> Self {
        let is_own = machine.sources().first().is_some_and(|source| source.name == file);
        Self::Line { file: (!is_own).then(|| file.to_owned()), line }
    }

    /// Reads `LINE`, `FILE:LINE`, `NAME` or `*ADDRESS`. A line alone is in the file of `here`,
    /// unless that is a single line, as text made while running is; then it is in the program's own.
    pub fn parse(machine: &dyn Inspect, text: &str, here: Option<&Location>) -> Result<Self, String> {
        if let Some(address) = text.strip_prefix('*') {
            return Ok(Self::Address(address.trim().to_owned()));
        }
        let (file, number) =
            text.rsplit_once(':').map_or((None, text), |(file, number)| (Some(file), number));
        if number.is_empty() || !number.bytes().all(|byte| byte.is_ascii_digit()) {
            return Ok(Self::Name(text.to_owned()));
        }
        let line = number.parse().ok().filter(|&line| line > 0);
        let line = line.ok_or_else(|| format!("there is no line {number}"))?;
        let Some(file) = file else {
            let here = here.filter(|here| here.source.text.lines().count() != 1);
            return Ok(here.map_or(Self::Line { file: None, line }, |here| {
                Self::line(machine, &here.source.name, line)
            }));
        };
        let source = machine.sources().into_iter().find(|source| Path::new(&source.name).ends_with(file));
        Ok(Self::line(machine, source.as_ref().map_or(file, |source| &source.name), line))
    }

    /// What it means in the code now loaded. A line without code means the next that has some.
    pub fn resolve(&self, machine: &dyn Inspect) -> Result<(Site, Option<Location>), String> {
        let mut site = match self {
            Self::Line { file, line } => {
                let own = || Some(machine.sources().first()?.name.clone());
                Site::Line {
                    file: file.clone().or_else(own).ok_or("the program has no source")?,
                    line: *line,
                }
            }
            Self::Name(name) => Site::Name(name.clone()),
            Self::Address(text) => Site::Address(machine.parse_address(text)?),
        };
        let location = machine.locate(&site)?;
        if let (Site::Line { line, .. }, Some(location)) = (&mut site, &location) {
            *line = location.line;
        }
        Ok((site, location))
    }
}

impl fmt::Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line { file: Some(file), line } => write!(formatter, "{file}:{line}"),
            Self::Line { file: None, line } => write!(formatter, "{line}"),
            Self::Name(name) => formatter.write_str(name),
            Self::Address(address) => write!(formatter, "*{address}"),
        }
    }
}
