//! Systems other than Linux, where Culvert has no sandbox and says so.

use std::io;
use std::path::Path;

pub fn refuse_dumps() -> io::Result<()> {
    Err(io::Error::other("only Linux can forbid that"))
}

pub fn confine(_: Option<&Path>) -> io::Result<()> {
    Err(io::Error::other("only Linux has Landlock"))
}
