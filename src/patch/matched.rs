//! The part of a patch that is measured from recordings.

use serde::{Deserialize, Serialize};

/// Notes measured from recordings.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Matched {}
