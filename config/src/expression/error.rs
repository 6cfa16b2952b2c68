//! Why an expression does not compile, and why an evaluation failed.
//!
//! The engine's own messages quote the values at fault. They stop here: an [`EvalError`] is built
//! from a code, a position and text that is written in this crate.

use std::fmt;
use std::sync::Arc;

use super::Origin;

/// An expression that does not compile.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause} (at position {position})")]
pub struct SyntaxError {
    cause: String,
    position: usize,
}

impl SyntaxError {
    pub(super) fn at(source: &str, offset: usize, cause: impl Into<String>) -> Self {
        Self { cause: cause.into(), position: position(source, offset) }
    }
}

/// An evaluation that failed. `Display` and `Debug` never show a value, so both may be logged.
#[derive(Clone, PartialEq, Eq)]
pub struct EvalError(Box<Details>);

#[derive(Clone, PartialEq, Eq)]
struct Details {
    code: &'static str,
    explanation: &'static str,
    position: Option<usize>,
    /// The dotted name of the field that failed.
    field: Option<String>,
    /// The function or the format that failed, in words.
    function: Option<String>,
    origin: Option<Arc<Origin>>,
    raised: Option<String>,
}

impl EvalError {
    /// JSONata's code for the failure, such as `T2001`, or one of Culvert's, which start with `C`.
    pub fn code(&self) -> &str {
        self.0.code
    }

    /// How many characters of the expression come before the part that failed.
    pub(super) fn position(&self) -> Option<usize> {
        self.0.position
    }

    pub(super) fn explanation(&self) -> &'static str {
        self.0.explanation
    }

    /// Whether other calls held what the evaluation needed, so that it may succeed later.
    pub fn is_busy(&self) -> bool {
        self.0.code == Fault::BUSY.code
    }

    /// Whether the time ran out, so that more time might succeed.
    pub fn is_out_of_time(&self) -> bool {
        self.0.code == Fault::OUT_OF_TIME.code
    }

    /// What the author wants the caller told: the text of an `$error` or `$assert`, or of a missing
    /// `required` field. It may hold the caller's data, so it must never be logged.
    pub fn raised(&self) -> Option<&str> {
        self.0.raised.as_deref()
    }

    /// The function that failed, and the key and level that hold it, as far as those are known.
    /// Each starts with a comma, to follow this error's own text. No value is among them.
    pub fn whereabouts(&self) -> String {
        let function = self.0.function.iter().map(|function| format!(", in {function}"));
        function.chain(self.0.origin.iter().map(|origin| format!(", at {origin}"))).collect()
    }

    pub(crate) fn in_function(mut self, words: String) -> Self {
        self.0.function = Some(words);
        self
    }

    #[cold]
    pub(crate) fn written_at(mut self, origin: &Option<Arc<Origin>>) -> Self {
        self.0.origin = origin.clone().or(self.0.origin.take());
        self
    }

    pub(crate) fn raising(mut self, message: impl Into<String>) -> Self {
        self.0.raised = Some(message.into());
        self
    }

    pub(super) fn at(self, source: &str, offset: Option<usize>) -> Self {
        self.at_position(offset.map(|offset| position(source, offset)))
    }

    pub(super) fn at_position(mut self, position: Option<usize>) -> Self {
        self.0.position = position;
        self
    }

    pub(crate) fn in_field(mut self, name: &str) -> Self {
        self.0.field = Some(match self.0.field.take() {
            Some(inner) => format!("{name}.{inner}"),
            None => name.to_owned(),
        });
        self
    }
}

impl From<Fault> for EvalError {
    fn from(Fault { code, explanation }: Fault) -> Self {
        Self(Box::new(Details {
            code,
            explanation,
            position: None,
            field: None,
            function: None,
            origin: None,
            raised: None,
        }))
    }
}

impl fmt::Display for EvalError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(field) = &self.0.field {
            write!(f, "field `{field}`: ")?;
        }
        write!(f, "{} ({}", self.0.explanation, self.code())?;
        if let Some(position) = self.position() {
            write!(f, " at position {position}")?;
        }
        f.write_str(")")
    }
}

impl fmt::Debug for EvalError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "EvalError({self})")
    }
}

impl std::error::Error for EvalError {}

/// A kind of failure. Both parts are `'static`, so neither can hold a value that was read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fault {
    code: &'static str,
    explanation: &'static str,
}

impl Fault {
    pub const OUT_OF_TIME: Self = Self::new("D1012", "the time limit was reached");
    pub const TOO_LARGE: Self = Self::new("U1001", "a value is larger than the size limit");
    pub const TOO_MANY_VALUES: Self =
        Self::new("U1001", "the input has too many values; see --max-values");
    pub const TOO_DEEP: Self = Self::new("U1001", "a value is nested too deeply");
    pub const RAISED: Self = Self::new("D3137", "the expression raised an error");
    pub const NOT_JSON: Self = Self::new("C1001", "the input is not JSON in UTF-8");
    pub const NOT_AN_OBJECT: Self = Self::new("C1002", "a record must be mapped to an object");
    pub const REQUIRED: Self = Self::new("C1003", "a required value is missing");
    pub const UNFORMATTABLE: Self = Self::new("C1004", "the value does not fit its `format`");
    pub const OUT_OF_MEMORY: Self = Self::new(
        "U1001",
        "it needs more memory than --max-expression-size and --max-memory allow",
    );
    pub const BUSY: Self = Self::new("C1101", "there is no memory or worker for it now");
    pub const WORKER_DIED: Self = Self::new("C1102", "the process that evaluated it has ended");

    /// A function was called with the wrong arguments.
    pub const fn misuse(usage: &'static str) -> Self {
        Self::new("T0410", usage)
    }

    pub(super) fn explanation(self) -> &'static str {
        self.explanation
    }

    const fn new(code: &'static str, explanation: &'static str) -> Self {
        Self { code, explanation }
    }

    /// The failure that JSONata calls `code`.
    pub(super) fn of_code(code: &'static str) -> Self {
        let explanation = match code {
            "D1012" => Self::OUT_OF_TIME.explanation,
            "U1001" | "D2014" | "D2015" | "D2016" => Self::TOO_LARGE.explanation,
            "D3137" | "D3141" => Self::RAISED.explanation,
            "U1006" => "the step limit was reached",
            "D1011" => "calls are nested too deeply",
            "T0410" | "T0411" => "an argument of a function is missing or of the wrong type",
            "T0412" => "an argument of a function is a list of the wrong type",
            "D1001" | "D3001" | "D3060" | "D3061" => "a number is out of range",
            "D1002" => "only a number can be negated",
            "T1003" => "the key of an object must be a string",
            "D1004" => "a regular expression matches the empty string",
            "T1005" | "T1007" => "the name of a function must start with $",
            "T1006" | "T1008" | "T2006" => "what is called is not a function",
            "D1009" => "an object has the same key twice",
            "T2001" => "the left side of an arithmetic operator must be a number",
            "T2002" => "the right side of an arithmetic operator must be a number",
            "T2003" | "T2004" => "the ends of a range must be integers",
            "T2007" | "T2008" | "D3070" => "only numbers alone or strings alone can be sorted",
            "T2009" | "T2010" => "only two numbers or two strings can be compared",
            "T2011" | "T2012" => "a transform takes an object to merge and names to delete",
            "D3010" | "D3011" | "D3012" => "$replace was given a bad pattern, limit or replacement",
            "D3030" => "a value cannot be read as a number",
            "D3110" => "a value is not an ISO 8601 timestamp",
            "D3138" | "D3139" => "$single did not find exactly one item",
            "D3140" => "a URL is malformed",
            _ if matches!(code.get(..4), Some("D308" | "D309" | "D313")) => {
                "a picture is malformed"
            }
            _ => "the expression cannot be evaluated",
        };
        Self::new(code, explanation)
    }
}

fn position(source: &str, offset: usize) -> usize {
    source.char_indices().take_while(|(start, _)| *start < offset).count()
}
