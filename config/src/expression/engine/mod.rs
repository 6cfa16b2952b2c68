//! The JSONata engine, `jlens-core`. No module outside this one names it.
//!
//! The engine checks its limits only now and then, and some of its functions allocate before they
//! check. So a server runs it only [in a worker](remote). To stop it there in good order, a source
//! is [checked](check) and then [guarded](guard), and it runs under a [meter](meter). The usual
//! forms take a [fast path](fast_path) that needs no engine at all.

mod analysis;
mod check;
mod fast_path;
mod general;
mod guard;
mod helpers;
mod host;
mod landmarks;
mod meter;
mod packed;
mod pattern;
mod remote;
mod unfolding;

use std::sync::Arc;

use jlens_core::reads::Read;

use self::fast_path::FastPath;
use self::general::General;
use self::landmarks::Landmarks;
pub use self::remote::Interpreter;
use super::isolation::supervisor;
use super::json::{Json, Shape};
use super::{Budget, EvalError, Origin, Reads, SyntaxError};

/// An expression, and what is known about it before it runs.
pub(super) struct Program {
    general: General,
    fast_path: Option<FastPath>,
    starts_at_response: bool,
    keys: Option<Vec<String>>,
    landmarks: Landmarks,
}

impl Program {
    pub fn compile(source: &str) -> Result<Self, SyntaxError> {
        supervisor().map_or(Ok(()), |supervisor| remote::try_compiling(supervisor, source))?;
        let parsed = check::parse(source)?;
        let root = &parsed.ast().root;
        let general = General::compile(&parsed)?;
        Ok(Self {
            fast_path: FastPath::compile(root),
            starts_at_response: analysis::starts_at_response(root, general.reads_of_input()),
            keys: analysis::keys(root),
            landmarks: Landmarks::new(root),
            general,
        })
    }

    /// The same expression, but if it is a list, an item that gives nothing is null.
    pub fn keeping_places(&self) -> Result<Self, SyntaxError> {
        Self::compile(&guard::keep_places(&check::parse(self.source())?))
    }

    pub fn source(&self) -> &str {
        self.general.source()
    }

    pub fn runs_only_in_worker(&self) -> bool {
        self.fast_path.is_none() && supervisor().is_some()
    }

    pub fn starts_at_response(&self) -> bool {
        self.starts_at_response
    }

    pub fn reads_member(&self, name: &str) -> Reads {
        match self.general.reads_of_input() {
            Some(Read::Fields(members)) => analysis::members(members.get(name)),
            whole_or_nothing => analysis::members(whole_or_nothing),
        }
    }

    pub fn reads_variable(&self, name: &str) -> Reads {
        analysis::members(self.general.reads_of_variable(name))
    }

    /// What may be read of `name` or `$name`, at any depth.
    pub fn shape_of(&self, name: &str) -> Option<Shape> {
        let member = match self.general.reads_of_input() {
            Some(Read::Fields(members)) => members.get(name),
            whole_or_nothing => whole_or_nothing,
        };
        let reads = member.into_iter().chain(self.general.reads_of_variable(name));
        reads.cloned().reduce(|one, other| one.union(&other)).as_ref().map(analysis::shape)
    }

    pub fn shape_of_input(&self) -> Option<Shape> {
        self.general.reads_of_input().map(analysis::shape)
    }

    pub fn keys(&self) -> Option<Vec<String>> {
        self.keys.clone()
    }

    #[inline(always)]
    pub fn pick<'j, 'a>(&self, root: &'j Json<'a>) -> Option<Option<&'j Json<'a>>> {
        self.fast_path.as_ref()?.pick(root)
    }

    /// Evaluates on `root`, with the members of `named` as variables. The fast path leaves every
    /// failure to the engine, and only then is `origin` read.
    #[inline]
    pub fn run<'a>(
        &'a self,
        root: &Json<'a>,
        named: &Json<'a>,
        budget: &Budget,
        origin: &Option<Arc<Origin>>,
    ) -> Result<Option<Json<'a>>, EvalError> {
        match self.fast_path.as_ref().map(|fast_path| fast_path.run(root, named, budget)) {
            Some(Ok(value)) => Ok(value),
            _ => match supervisor() {
                Some(supervisor) => {
                    remote::evaluate(supervisor, &self.general, (root, named), budget)
                }
                None => self.general.run(root, named, budget),
            }
            .map_err(|error| self.landmarks.locate(self.source(), error).written_at(origin)),
        }
    }
}
