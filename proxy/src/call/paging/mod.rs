//! Where a list stands, and whether it has ended. Nothing here sends a request: `list` does, and
//! `plan` only opens the cursor.

pub(super) mod cursor;
pub(super) mod delta;
pub(super) mod end;
pub(super) mod keys;
pub(super) mod loops;
pub(super) mod position;
pub(super) mod reply;
mod resume;
pub(super) mod tracker;
