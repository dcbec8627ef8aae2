//! Errors in PostgreSQL's style: a SQLSTATE, a short message, the place and the remedy.

use std::fmt;

pub type Result<T> = std::result::Result<T, Error>;

/// A five-character SQLSTATE.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SqlState(pub &'static str);

impl SqlState {
    pub const FEATURE_NOT_SUPPORTED: Self = Self("0A000");
    pub const OUT_OF_RANGE: Self = Self("22003");
    pub const NULL_NOT_ALLOWED: Self = Self("22004");
    pub const INVALID_PARAMETER: Self = Self("22023");
    pub const INVALID_TEXT: Self = Self("22P02");
    pub const INVALID_BINARY: Self = Self("22P03");
    pub const INSUFFICIENT_PRIVILEGE: Self = Self("42501");
    pub const WRONG_OBJECT_TYPE: Self = Self("42809");
    pub const OUT_OF_MEMORY: Self = Self("53200");
    pub const LIMIT_EXCEEDED: Self = Self("54000");
    pub const DATA_CORRUPTED: Self = Self("XX001");
    pub const INDEX_CORRUPTED: Self = Self("XX002");
}

/// Boxed, so that a `Result` stays small on the paths that run for every row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Report>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    pub state: SqlState,
    pub message: String,
    pub detail: Option<String>,
    pub hint: Option<String>,
}

impl Error {
    #[cold]
    pub fn new(state: SqlState, message: impl Into<String>) -> Self {
        Self(Box::new(Report {
            state,
            message: message.into(),
            detail: None,
            hint: None,
        }))
    }

    /// Says where. A second call puts its sentence first, so that callers add the wider place.
    pub fn with_detail(mut self, detail: impl Into<String>) -> Self {
        let outer = detail.into();
        self.0.detail = Some(match self.0.detail.take() {
            Some(inner) => format!("{outer} {inner}"),
            None => outer,
        });
        self
    }

    /// Says what to do about it.
    pub fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hint = Some(hint.into());
        self
    }
}

impl std::ops::Deref for Error {
    type Target = Report;

    fn deref(&self) -> &Report {
        &self.0
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.message, self.state.0)?;
        [&self.detail, &self.hint]
            .into_iter()
            .flatten()
            .try_for_each(|line| write!(f, " {line}"))
    }
}

impl std::error::Error for Error {}
