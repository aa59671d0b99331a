//! Why an object is refused.

use std::fmt;

use super::VERSION;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ObjectError {
    /// The bytes do not start with the magic number.
    NotAnObject,
    /// There are fewer bytes than the header promises.
    Truncated,
    /// The bytes are not those that were written.
    Damaged,
    /// The object is in this later version of the format.
    Newer(u32),
    /// The object breaks a rule that the machine relies on; the text says which, and where.
    Invalid(String),
}

impl fmt::Display for ObjectError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotAnObject => write!(f, "not a Flora object file"),
            Self::Truncated => write!(f, "the object file is truncated"),
            Self::Damaged => write!(f, "the object file is damaged"),
            Self::Newer(version) => write!(
                f,
                "the object file was made by a newer version of Flora \
                 (its format is {version}, and this version reads {VERSION})"
            ),
            Self::Invalid(reason) => write!(f, "the object file is invalid: {reason}"),
        }
    }
}

impl std::error::Error for ObjectError {}
