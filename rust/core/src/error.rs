//! The one error type.

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Error {
    /// The caller can put it right; the message says how.
    #[error("{0}")]
    Input(String),
    /// As `Input`, about the value at a position, which the message calls `{place}`.
    #[error("{}", .1.replace("{place}", &format!("position {}", .0)))]
    Value(usize, String),
    /// The name that was given, and those that the model has.
    #[error("the model has no parameter {0}")]
    UnknownParameter(String, Vec<String>),
    #[error("interrupted")]
    Interrupted,
    #[error("this is a bug in finseries; please report it: {0}")]
    Bug(String),
}

impl Error {
    pub fn from_panic(panic: &(dyn std::any::Any + Send)) -> Self {
        let text = panic
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(panic.downcast_ref::<&str>().copied());
        Self::Bug(text.unwrap_or("no details").into())
    }

    /// The same error about a part of a series that begins at `start`.
    pub fn shifted(self, start: usize) -> Self {
        if let Self::Value(position, message) = self {
            Self::Value(start + position, message)
        } else {
            self
        }
    }
}

pub type Result<T> = std::result::Result<T, Error>;

/// Returns an [`Error::Input`] with the formatted message unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Error::Input(format!($($message)+)));
        }
    };
}
pub(crate) use require;
