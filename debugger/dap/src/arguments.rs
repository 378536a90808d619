//! The arguments of a request, each read as the type that its use needs.

use serde::de::DeserializeOwned;
use serde_json::Value;

/// A JSON object in a request. An error names the field that is wrong.
#[derive(Clone, Copy)]
pub struct Arguments<'a>(pub &'a Value);

impl<'a> Arguments<'a> {
    pub fn optional<Type: DeserializeOwned>(self, name: &str) -> Result<Option<Type>, String> {
        serde::Deserialize::deserialize(&self.0[name]).map_err(|error| format!("`{name}`: {error}"))
    }

    pub fn required<Type: DeserializeOwned>(self, name: &str) -> Result<Type, String> {
        self.optional(name)?.ok_or_else(|| format!("`{name}` is missing"))
    }

    pub fn or_default<Type: DeserializeOwned + Default>(self, name: &str) -> Result<Type, String> {
        self.optional(name).map(Option::unwrap_or_default)
    }

    /// A text that is there and is not blank.
    pub fn text(self, name: &str) -> Result<Option<String>, String> {
        Ok(self.optional::<String>(name)?.filter(|text| !text.trim().is_empty()))
    }

    /// An object among them, which is empty if it is missing.
    pub fn within(self, name: &str) -> Self {
        Self(&self.0[name])
    }

    /// The objects of a list, which is empty if it is missing.
    pub fn each(self, name: &str) -> Result<impl Iterator<Item = Self> + use<'a>, String> {
        match &self.0[name] {
            Value::Null => Ok([].iter().map(Self)),
            Value::Array(values) => Ok(values.iter().map(Self)),
            _ => Err(format!("`{name}` must be a list")),
        }
    }
}
