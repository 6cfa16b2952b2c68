//! Both ends of a [job](crate::expression::isolation): the server's, which asks, and the worker's.
//!
//! A job is a row of [packed](super::packed) values: the source, and unless it is only to be
//! compiled, four limits, the variables and the input. An answer is no value or one, or else the
//! four parts of an error.

use std::collections::HashMap;
use std::time::Duration;

use jlens_core::output::Builder;
use jlens_core::reads::Read;

use super::general::General;
use super::packed::{Packed, Packer};
use super::{Program, check};
use crate::expression::functions::LIBRARY;
use crate::expression::isolation::{Job, Stopped, Supervisor};
use crate::expression::json::{Json, Text, Tokens};
use crate::expression::{Budget, EvalError, Fault, Limits, SyntaxError};

/// Answers jobs, in a process that may be ended at any moment.
#[derive(Default)]
pub struct Interpreter {
    /// A list's records come one by one, with the same expressions.
    compiled: HashMap<String, General>,
    tried: Option<Program>,
}

impl Interpreter {
    /// The answer to the [`Job::message`]. What a trial compiled is held until [`Self::finish`], so
    /// that it can be weighed.
    pub fn answer(&mut self, message: &[u8]) -> Vec<u8> {
        let mut answer = Packer::default();
        if let Some(Err(error)) = self.evaluate(message, &mut answer) {
            answer = Packer::default();
            answer.string(error.code());
            answer.string(error.explanation());
            error.position().map(|at| answer.number(at as f64)).unwrap_or_else(|| answer.null());
            error.raised().map(|text| answer.string(text)).unwrap_or_else(|| answer.null());
        }
        answer.0
    }

    /// Drops what is left of the last job, but for its compiled expression.
    pub fn finish(&mut self) {
        self.tried = None;
    }

    fn evaluate(&mut self, message: &[u8], answer: &mut Packer) -> Option<Result<(), EvalError>> {
        let mut parts = Packed::all(message);
        let source = parts.next()?.text()?;
        let mut number = || parts.next()?.number();
        let Some(micros) = number() else {
            self.tried = Program::compile(source).ok();
            return None;
        };
        let limits = Limits {
            time: Duration::from_micros(micros as u64),
            max_bytes: number()? as usize,
            max_depth: number()? as usize,
            max_steps: number()? as u64,
            ..Limits::default()
        };
        if !self.compiled.contains_key(source) {
            let Ok(general) = check::parse(source).and_then(|it| General::compile(&it)) else {
                return Some(Err(Fault::of_code("U2004").into()));
            };
            self.compiled.insert(source.to_owned(), general);
        }
        let (general, named, root) = (self.compiled.get(source)?, parts.next()?, parts.next());
        let budget = Budget::start(limits);
        if message.len() > COPIED_BYTES {
            return Some(general.run_in_place(root, named, &budget, answer));
        }
        let mut run = || {
            let unpack = |packed| Packed::json(packed, Text::Borrowed).ok_or(Fault::TOO_DEEP);
            let root = root.map_or(Ok(Json::Null), unpack)?;
            let named = named.members().map(|(name, it)| Ok((Text::Borrowed(name), unpack(it)?)));
            let named = Json::Object(
                named.collect::<Result<crate::expression::json::Members<'_>, Fault>>()?.into(),
            );
            let value = general.run(&root, &named, &budget)?;
            value.inspect(|value| answer.json(value, &Read::Whole));
            Ok(())
        };
        Some(run())
    }
}

/// Has `source` compiled elsewhere, so that one which is too costly to compile is not tried here.
pub(super) fn try_compiling(supervisor: &dyn Supervisor, source: &str) -> Result<(), SyntaxError> {
    let mut message = Packer::default();
    message.string(source);
    let job = Job { message: message.0, time: None, max_bytes: MAX_COMPILED_BYTES };
    supervisor.run(job).map(drop).map_err(|cause| {
        let cause = match cause {
            Stopped::Time => "Compiling takes too long",
            Stopped::Memory | Stopped::Died => "Compiling takes too much memory",
            Stopped::Busy => "The server is too busy to compile this; try again",
        };
        SyntaxError::at(source, 0, cause)
    })
}

/// Has `general` evaluated elsewhere, on the parts of `root` and `named` that it reads.
pub(super) fn evaluate(
    supervisor: &dyn Supervisor,
    general: &General,
    (root, named): (&Json<'_>, &Json<'_>),
    budget: &Budget,
) -> Result<Option<Json<'static>>, EvalError> {
    let (limits, time) = (budget.limits, budget.time_left()?);
    let variables =
        || general.variables().filter_map(|(it, read)| Some((it, named.get(it)?, read)));
    let input = general.reads_of_input().map(|read| (root, read));
    // An input may hold one part many times over, and its copy would not.
    let parts = variables().map(|(_, value, read)| (value, read)).chain(input);
    let mut room = MAX_MESSAGE_BYTES;
    for (value, read) in parts {
        measure(value, read, &mut room, budget)?;
    }
    let size = MAX_MESSAGE_BYTES - room + general.source().len() + 64;
    let _message_room = budget.borrow(size)?;

    let mut message = Packer(Vec::with_capacity(size));
    message.string(general.source());
    let bounds = [limits.max_bytes as u64, limits.max_depth as u64, limits.max_steps];
    message.number(time.as_micros() as f64);
    bounds.into_iter().for_each(|bound| message.number(bound as f64));
    message.members(variables());
    input.inspect(|(root, read)| message.json(root, read));
    let max_bytes = limits.working_bytes().saturating_mul(4).saturating_add(32 * size);
    let finished = supervisor.run(Job { message: message.0, time: Some(time), max_bytes });
    let finished = finished.map_err(Fault::from)?;
    budget.extend(finished.waited);

    let _answer_room = budget.borrow(finished.answer.len())?;
    match Packed::all(&finished.answer).take(5).collect::<Vec<_>>()[..] {
        [] if finished.answer.is_empty() => Ok(None),
        [value] => {
            budget.reserve(value.footprint())?;
            let value = value.json(Text::copy).ok_or(Fault::TOO_DEEP)?;
            budget.spend_bytes(value.size_within(limits.max_bytes)?)?;
            Ok(Some(value))
        }
        [code, explanation, position, raised] => {
            let fault = fault_like(code.text(), explanation.text());
            let error = EvalError::from(fault).at_position(position.number().map(|at| at as usize));
            Err(raised.text().into_iter().fold(error, EvalError::raising))
        }
        _ => Err(Fault::WORKER_DIED.into()),
    }
}

/// Takes from `room` what the parts of `value` that `read` names will take when packed.
fn measure(value: &Json<'_>, read: &Read, room: &mut usize, budget: &Budget) -> Result<(), Fault> {
    budget.step()?;
    let mut take = |bytes| room.checked_sub(bytes).map(|left| *room = left).ok_or(Fault::TOO_LARGE);
    match (value, read) {
        (Json::String(text), _) => take(5 + text.len()),
        (Json::Verbatim(list), _) => take(Tokens(list).map(packed_bytes).sum()),
        (Json::Array(items), _) => {
            take(9)?;
            items.iter().try_for_each(|item| measure(item, read, room, budget))
        }
        (Json::Object(members), Read::Whole) => {
            take(members.iter().fold(9, |bytes, (key, _)| bytes + 5 + key.len()))?;
            members.iter().try_for_each(|(_, value)| measure(value, read, room, budget))
        }
        (Json::Object(_), Read::Fields(fields)) => {
            let found = || fields.iter().filter_map(|(key, it)| Some((key, value.get(key)?, it)));
            take(found().fold(9, |bytes, (key, ..)| bytes + 5 + key.len()))?;
            found().try_for_each(|(_, value, read)| measure(value, read, room, budget))
        }
        _ => take(9),
    }
}

/// The most that a token of JSON text takes when packed.
fn packed_bytes(token: &[u8]) -> usize {
    match token {
        [b'"', ..] => 3 + token.len(),
        [b']' | b'}'] => 0,
        _ => 9,
    }
}

/// An error may be logged, so it is made of this process's own constants and not the worker's text.
fn fault_like(code: Option<&str>, explanation: Option<&str>) -> Fault {
    let misuses = LIBRARY.iter().map(|function| Fault::misuse(function.usage));
    let own = misuses.chain([Fault::TOO_DEEP]).find(|it| Some(it.explanation()) == explanation);
    own.unwrap_or_else(|| super::general::fault_of_code(code.unwrap_or_default()))
}

/// Up to here an input is copied, which the meter needs. A larger one is read in place.
const COPIED_BYTES: usize = 256 << 10;
const MAX_MESSAGE_BYTES: usize = 1 << 30;
const MAX_COMPILED_BYTES: usize = 64 << 20;

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::expression::isolation::{Finished, Room};

    struct SameProcess;

    impl Supervisor for SameProcess {
        fn run(&self, job: Job) -> Result<Finished, Stopped> {
            let answer = Interpreter::default().answer(&job.message);
            Ok(Finished { answer, waited: Duration::ZERO })
        }

        fn room(&self) -> Box<dyn Room> {
            unreachable!("it is not the process's supervisor")
        }

        fn keep(&self, _: usize) -> Result<(), Stopped> {
            unreachable!("it is not the process's supervisor")
        }
    }

    #[test]
    fn a_job_gives_what_the_engine_gives_here_whether_copied_or_read_in_place() {
        let limits = Limits { time: Duration::from_secs(60), ..Limits::default() };
        for filler in [0, COPIED_BYTES] {
            let items = json!([{"n": 1, "tags": ["a"]}, {"n": 2.5, "tags": []}, {"m": null}]);
            let input = json!({"filler": "a".repeat(filler), "items": items, "v": {"x": [1, 2]}});
            let root = Json::from_payload(&input).unwrap();
            let text =
                input.to_string().replace("\"items\":[", &format!("\"items\":[{:20000}", ""));
            let unparsed =
                Json::parse_but_long_lists(text.as_bytes(), &Budget::start(limits)).unwrap();
            assert!(matches!(unparsed.get("items"), Some(Json::Verbatim(_))));
            for source in [
                "items[n > 1]",
                "items.tags",
                "items[0].tags[]",
                "items.missing",
                "{'sum': $sum(items.n) + $v.x[1], 'big': $power(2, 60), 'all': **.n}",
                "items ~> |$|{'seen': true}, 'tags'|",
                "$keys(items)",
                "$pick(items[0], 'n')",
                "items[0].n + 'a'",
                "$error('no ' & items[0].n)",
                "$truncate(1)",
            ] {
                let source = format!("($length(filler); {source})");
                let general = General::compile(&check::parse(&source).unwrap()).unwrap();
                let plain = |outcome: Result<Option<Json<'_>>, EvalError>| {
                    outcome.map(|value| value.map(|value| value.to_value()))
                };
                let here = plain(general.run(&root, &root, &Budget::start(limits)));
                for root in [&root, &unparsed] {
                    let there =
                        evaluate(&SameProcess, &general, (root, root), &Budget::start(limits));
                    assert_eq!(plain(there), here, "{source} with {filler}");
                }
            }
        }
    }
}
