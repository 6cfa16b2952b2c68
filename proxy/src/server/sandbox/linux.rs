//! The sandbox on Linux.

use std::io;
use std::path::Path;

use landlock::{
    ABI, AccessFs, PathBeneath, PathFd, Ruleset, RulesetAttr, RulesetCreatedAttr, RulesetStatus,
    make_bitflags,
};
use rustix::process::{DumpableBehavior, set_dumpable_behavior};

/// Also keeps the same user's other processes from attaching, and from `/proc/PID/mem`.
pub fn refuse_dumps() -> io::Result<()> {
    Ok(set_dumpable_behavior(DumpableBehavior::NotDumpable)?)
}

/// Reading stays free: name lookups and reloads need files that cannot be listed ahead.
pub fn confine(dir: Option<&Path>) -> io::Result<()> {
    let restrict = || -> anyhow::Result<RulesetStatus> {
        let mut rules =
            Ruleset::default().handle_access(AccessFs::from_write(ABI::V3))?.create()?;
        if let Some(dir) = dir {
            let plain_files =
                make_bitflags!(AccessFs::{MakeReg | WriteFile | Truncate | RemoveFile});
            rules = rules.add_rule(PathBeneath::new(PathFd::new(dir)?, plain_files))?;
        }
        Ok(rules.restrict_self()?.ruleset)
    };
    match restrict().map_err(io::Error::other)? {
        // Before Linux 6.2 a file elsewhere can still be truncated, which stores nothing.
        RulesetStatus::FullyEnforced | RulesetStatus::PartiallyEnforced => Ok(()),
        RulesetStatus::NotEnforced => Err(io::Error::other(
            "Landlock needs Linux 5.13 or later, with `landlock` among its security modules and \
             no seccomp filter against it",
        )),
    }
}
