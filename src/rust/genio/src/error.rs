//! What is wrong with a file, where, and what to do.

use std::{fmt, io};

use numeric::memory::Exhausted;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub line: Option<u64>,
    pub problem: String,
    pub cure: &'static str,
    /// Whether reading must end even if the fault is in one record, as at a limit.
    pub is_fatal: bool,
}

pub type Result<T> = std::result::Result<T, Error>;

pub(crate) const COPY_AGAIN: &str = "Copy or write the file again.";
pub(crate) const CORRECT: &str = "Correct that line, or write the file again.";
pub(crate) const CHECK_FORMAT: &str = "Check that this is the file and the format that you meant.";

impl Error {
    pub(crate) fn new(problem: impl Into<String>, cure: &'static str) -> Self {
        Self { line: None, problem: problem.into(), cure, is_fatal: false }
    }

    pub(crate) fn fatal(self) -> Self {
        Self { is_fatal: true, ..self }
    }

    pub(crate) fn past_limit(what: &str, limit: usize) -> Self {
        Self::new(format!("There are more than {limit} {what}, which is the limit."), CHECK_FORMAT)
            .fatal()
    }

    pub(crate) fn stopped() -> Self {
        Self::new("Reading was stopped.", "Read the file again.")
    }

    pub(crate) fn at(self, line: u64) -> Self {
        Self { line: Some(line), ..self }
    }
}

impl From<Exhausted> for Error {
    fn from(_: Exhausted) -> Self {
        let cure = "Ask for more memory, or read fewer loci at a time. VCF and bed need the least.";
        Self::new("There is not enough memory to read it.", cure).fatal()
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        use io::ErrorKind::{InvalidData, InvalidInput, OutOfMemory, UnexpectedEof};
        match error.kind() {
            UnexpectedEof => Self::new("The file is cut short.", COPY_AGAIN),
            OutOfMemory => Exhausted.into(),
            InvalidData | InvalidInput => {
                Self::new(format!("The file is damaged: {error}."), COPY_AGAIN)
            }
            _ => Self::new(format!("{error}."), "Check the file's path and permissions."),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(line) = self.line {
            write!(f, "Line {line}: ")?;
        }
        write!(f, "{} {}", self.problem, self.cure)
    }
}

impl std::error::Error for Error {}

/// The start of a value, in quotes, for a message.
pub(crate) fn quote(value: &[u8]) -> String {
    let dots = if value.len() > 40 { "..." } else { "" };
    format!("{:?}{dots}", String::from_utf8_lossy(&value[..value.len().min(40)]))
}
