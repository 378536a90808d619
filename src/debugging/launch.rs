//! An editor's launch settings, which are the options of `debug` under other spellings.
//!
//! `maxHistory` is `--max-history`, and so on, so a new option needs no change here.

use std::env;
use std::path::Path;

use clap::{Args, FromArgMatches};
use coreloom_dap::{LaunchSettings, Launched};
use serde_json::Value;

use super::{Debuggee, Opened, plain_error};
use crate::messages;

/// Opens the program that the settings name. Editors add settings of their own, so unknown ones are passed over.
pub fn launch(settings: &LaunchSettings) -> Result<Launched, String> {
    let debuggee = read(settings)?;
    if let Some(folder) = values(settings, "cwd")?.pop().filter(|folder| !folder.is_empty()) {
        env::set_current_dir(&folder)
            .map_err(|error| format!("`cwd`: {folder}: {}", messages::reason(&error)))?;
    }
    let program = debuggee.file.clone();
    let Opened { debugger, warnings, .. } = debuggee.open().map_err(|failure| plain_error(failure.text))?;
    Ok(Launched { debugger, program, warnings: messages::plain(warnings) })
}

fn parser() -> clap::Command {
    Debuggee::augment_args(clap::Command::new("launch").no_binary_name(true))
}

fn read(settings: &LaunchSettings) -> Result<Debuggee, String> {
    let program =
        settings.get("program").and_then(Value::as_str).filter(|path| Path::new(path).file_name().is_some());
    let program = program.ok_or("`program` must be the path of a source file or an image")?;
    let (parser, mut words) = (parser(), Vec::new());
    for (option, long) in parser.get_arguments().filter_map(|option| Some((option, option.get_long()?))) {
        let name = setting_name(long);
        if option.get_action().takes_values() {
            let given = values(settings, &name)?.into_iter().filter(|value| !value.is_empty());
            words.extend(given.map(|value| format!("--{long}={value}")));
            continue;
        }
        match settings.get(&name) {
            Some(Value::Bool(true)) => words.push(format!("--{long}")),
            None | Some(Value::Null | Value::Bool(false)) => {}
            Some(_) => return Err(format!("`{name}` must be true or false")),
        }
    }
    words.extend(["--".to_owned(), program.to_owned()].into_iter().chain(values(settings, "args")?));
    let debuggee =
        parser.try_get_matches_from(words).and_then(|matches| Debuggee::from_arg_matches(&matches));
    // What follows the first paragraph is advice about a command line.
    debuggee.map_err(|error| plain_error(error.to_string().split("\n\n").take(1).collect()))
}

fn setting_name(option: &str) -> String {
    let mut words = option.split('-');
    let first = words.next().unwrap_or_default().to_owned();
    words.fold(first, |name, word| name + &word[..1].to_ascii_uppercase() + &word[1..])
}

/// What a setting holds: nothing, a text or number, or a list of those.
fn values(settings: &LaunchSettings, name: &str) -> Result<Vec<String>, String> {
    let word = |value: &Value| match value {
        Value::String(text) => Ok(text.clone()),
        Value::Number(number) => Ok(number.to_string()),
        _ => Err(format!("`{name}` must be a text or a number, or a list of those")),
    };
    match settings.get(name) {
        None | Some(Value::Null) => Ok(Vec::new()),
        Some(Value::Array(values)) => values.iter().map(word).collect(),
        Some(value) => Ok(vec![word(value)?]),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_extension_offers_every_option() {
        let manifest = Path::new(env!("CARGO_MANIFEST_DIR")).join("debugger/vscode/package.json");
        let manifest: Value = serde_json::from_slice(&std::fs::read(manifest).unwrap()).unwrap();
        let offered =
            &manifest["contributes"]["debuggers"][0]["configurationAttributes"]["launch"]["properties"];
        for long in
            parser().get_arguments().filter(|option| !option.is_hide_set()).filter_map(clap::Arg::get_long)
        {
            assert!(
                offered[setting_name(long)].is_object(),
                "--{long} is not in the extension's package.json"
            );
        }
    }
}
