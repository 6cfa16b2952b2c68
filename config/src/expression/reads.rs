//! What an expression may read of a named value, known without running it.

use std::collections::BTreeSet;

/// The members of a value that may be read. It errs on the side of more.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Reads {
    /// The value is not needed.
    #[default]
    Nothing,
    /// The value is needed, but no member of it other than these.
    Members(BTreeSet<String>),
    /// Any part of the value may be read.
    Everything,
}

impl Reads {
    /// What either of the two reads.
    #[must_use]
    pub(crate) fn union(self, other: Self) -> Self {
        match (self, other) {
            (Self::Nothing, reads) | (reads, Self::Nothing) => reads,
            (Self::Members(mut these), Self::Members(those)) => {
                these.extend(those);
                Self::Members(these)
            }
            (Self::Everything, _) | (_, Self::Everything) => Self::Everything,
        }
    }

    /// Whether `member` may be read.
    pub fn includes(&self, member: &str) -> bool {
        match self {
            Self::Nothing => false,
            Self::Members(members) => members.contains(member),
            Self::Everything => true,
        }
    }
}

impl FromIterator<Reads> for Reads {
    fn from_iter<I: IntoIterator<Item = Reads>>(all: I) -> Self {
        all.into_iter().fold(Self::Nothing, Self::union)
    }
}
