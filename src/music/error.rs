//! What is wrong with a written chord, pattern or tuning.

/// A fault in a line of musical notation.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("column {column}: {cause}")]
#[non_exhaustive]
pub struct NotationError {
    /// Where it is, in characters from 1.
    pub column: usize,
    /// What it is.
    pub cause: String,
}

impl NotationError {
    /// A fault that begins `offset_bytes` into `text`.
    pub(crate) fn at(text: &str, offset_bytes: usize, cause: impl Into<String>) -> Self {
        let before = text.char_indices().take_while(|&(at, _)| at < offset_bytes);
        Self {
            column: before.count() + 1,
            cause: cause.into(),
        }
    }
}
