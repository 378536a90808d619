//! What a name means, as the `type_name` of its entry in a module.
//!
//! A description holds all that is needed to compile more code against the
//! name, and reads back from its own text.

use std::fmt;
use std::str::FromStr;

use crate::types::Type;

/// The meaning of a name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Description {
    /// `real`
    Variable(Type),
    /// `copy of real`: a free variable of a function defined by `=` (section 19).
    Copy(Type),
    /// `≡ real`: a function without parameters that is called when named (section 23).
    Substitution(Type),
    /// `function[real, index] → real`, `open routine[ref real]`
    Procedure(Signature),
}

/// How a defined function or routine is called.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Signature {
    /// The type of each parameter, and whether it is called by reference.
    pub parameters: Vec<(Type, bool)>,
    /// A routine has none.
    pub result: Option<Type>,
    /// Whether it can be called through a variable. If so it transfers its own
    /// arguments, and its result carries its type.
    pub open: bool,
}

impl fmt::Display for Description {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Variable(held) => held.fmt(formatter),
            Self::Copy(held) => write!(formatter, "copy of {held}"),
            Self::Substitution(result) => write!(formatter, "≡ {result}"),
            Self::Procedure(signature) => signature.fmt(formatter),
        }
    }
}

impl fmt::Display for Signature {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(if self.open { "open " } else { "" })?;
        formatter.write_str(if self.result.is_some() { "function[" } else { "routine[" })?;
        for (position, &(declared, by_reference)) in self.parameters.iter().enumerate() {
            formatter.write_str(if position > 0 { ", " } else { "" })?;
            formatter.write_str(if by_reference { "ref " } else { "" })?;
            declared.fmt(formatter)?;
        }
        formatter.write_str("]")?;
        self.result.map_or(Ok(()), |result| write!(formatter, " → {result}"))
    }
}

impl FromStr for Description {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        if let Some(held) = text.strip_prefix("copy of ") {
            return held.parse().map(Self::Copy);
        }
        if let Some(result) = text.strip_prefix("≡ ") {
            return result.parse().map(Self::Substitution);
        }
        let Some((heading, rest)) = text.split_once('[') else { return text.parse().map(Self::Variable) };
        let (list, result) = rest.split_once(']').ok_or(())?;
        let parameter = |text: &str| match text.strip_prefix("ref ") {
            Some(declared) => declared.parse().map(|declared| (declared, true)),
            None => text.parse().map(|declared| (declared, false)),
        };
        Ok(Self::Procedure(Signature {
            parameters: list.split_terminator(", ").map(parameter).collect::<Result<_, _>>()?,
            result: result.strip_prefix(" → ").map(str::parse).transpose()?,
            open: heading.starts_with("open "),
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn descriptions_read_back() {
        for text in [
            "function",
            "copy of long logical 3 array",
            "≡ dynamic",
            "function[] → nothing",
            "open function[real, function vector] → double complex",
            "routine[ref real matrix, label]",
        ] {
            assert_eq!(text.parse::<Description>().unwrap().to_string(), text);
        }
    }
}
