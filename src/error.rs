//! Why a load or a query did not finish.

use std::{fmt, io};

use flora_compiler::Severity;
use flora_vm::Value;

use crate::report::Report;

#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// Bad input, or an exception that nothing caught.
    Failed(Report),
    /// A source does not compile. These are all its errors and warnings.
    Rejected(Vec<Report>),
    /// The program called `halt` with this status, or its reader went away.
    Halted(i64),
}

impl Error {
    /// The first error, with its place.
    pub fn report(&self) -> Option<&Report> {
        match self {
            Error::Failed(report) => Some(report),
            Error::Rejected(reports) => reports.iter().find(|it| it.severity == Severity::Error),
            Error::Halted(_) => None,
        }
    }

    /// What the program threw.
    pub fn ball(&self) -> Option<&Value> {
        self.report()?.ball.as_deref()
    }

    pub fn is_timeout(&self) -> bool {
        self.is("resource_error", "time")
    }

    pub fn is_out_of_memory(&self) -> bool {
        self.is("resource_error", "memory")
    }

    pub fn is_cancelled(&self) -> bool {
        self.is("system_error", "interrupted")
    }

    /// Whether the ball is `error(Kind(Detail), _)`.
    fn is(&self, kind: &str, detail: &str) -> bool {
        let formal = Value::Compound(kind.into(), vec![detail.into()]);
        matches!(self.ball(), Some(Value::Compound(name, args)) if name == "error" && args[0] == formal)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Failed(report) => report.fmt(f),
            Error::Rejected(reports) => {
                f.write_str(&reports.iter().map(Report::to_string).collect::<Vec<_>>().join("\n\n"))
            }
            Error::Halted(status) => write!(f, "the program halted with status {status}"),
        }
    }
}

impl std::error::Error for Error {}

impl From<Report> for Error {
    fn from(report: Report) -> Error {
        Error::Failed(report)
    }
}

/// For a failure to write answers.
impl From<io::Error> for Error {
    fn from(error: io::Error) -> Error {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Error::Halted(0),
            _ => Report::error(format!("cannot write the output: {error}")).into(),
        }
    }
}
