//! Tells the shell's completion the values of a flag.

use std::ffi::OsStr;

use clap::builder::{PossibleValue, StringValueParser, TypedValueParser};
use clap::{Arg, Command};

/// Offers `names`, and leaves the checking to `parser`. Clap's own list of values would refuse the
/// other spellings that a plan allows.
#[derive(Clone)]
pub struct Choices<P> {
    pub names: Vec<&'static str>,
    pub parser: P,
}

/// For a value that stays text.
pub fn choices(names: &[&'static str]) -> Choices<StringValueParser> {
    Choices {
        names: names.to_vec(),
        parser: StringValueParser::new(),
    }
}

impl<P: TypedValueParser> TypedValueParser for Choices<P> {
    type Value = P::Value;

    fn parse_ref(
        &self,
        command: &Command,
        flag: Option<&Arg>,
        value: &OsStr,
    ) -> Result<P::Value, clap::Error> {
        self.parser.parse_ref(command, flag, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(self.names.iter().map(PossibleValue::new)))
    }
}
