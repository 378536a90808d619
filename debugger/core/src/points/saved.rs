//! Breakpoints as the user gave them, which is also how they are saved.
//!
//! These types are a file format: a change to them needs a new [`VERSION`].

use serde::{Deserialize, Serialize};

use super::Place;

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
pub(crate) struct Saved {
    version: u32,
    pub breakpoints: Vec<Definition>,
    pub displays: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Definition {
    pub action: Action,
    pub condition: Option<String>,
    pub enabled: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Action {
    Break {
        place: Place,
        temporary: bool,
    },
    Log {
        place: Place,
        expression: String,
    },
    /// An editor's log, which keeps its own breakpoints, so that no file holds one.
    Message {
        place: Place,
        text: String,
    },
    Watch {
        expression: String,
        scope: Scope,
    },
}

/// Where a watch's names are to be found in a new run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Scope {
    Global,
    Function(String),
    /// Wherever they first have a meaning.
    Any,
}

impl Action {
    pub fn place(&self) -> Option<&Place> {
        match self {
            Self::Break { place, .. } | Self::Log { place, .. } | Self::Message { place, .. } => Some(place),
            Self::Watch { .. } => None,
        }
    }
}

impl Saved {
    pub fn write(breakpoints: Vec<Definition>, displays: Vec<String>) -> String {
        let saved = Self { version: VERSION, breakpoints, displays };
        serde_json::to_string_pretty(&saved).expect("JSON can hold any text and number") + "\n"
    }

    pub fn read(json: &str) -> Result<Self, String> {
        #[derive(Deserialize)]
        struct Header {
            version: u32,
        }
        let damaged = |error| format!("the saved breakpoints are damaged: {error}");
        match serde_json::from_str::<Header>(json).map_err(damaged)?.version {
            ..=VERSION => serde_json::from_str(json).map_err(damaged),
            newer => Err(format!("the saved breakpoints are of version {newer}, from a newer coreloom")),
        }
    }
}
