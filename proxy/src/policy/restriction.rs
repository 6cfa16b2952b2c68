//! `fields`, `hash` and `where` at work: what is left of each record.

use std::borrow::Cow;
use std::sync::Arc;

use culvert_config::expression::{EvalError, Limits};

use super::Rule;
use super::condition::Condition;
use super::fields::{Fields, Hasher, Visibility};
use crate::records::{items, members, string_text};

/// What all the policies of one call leave of a record.
#[derive(Clone)]
pub(crate) struct Restriction {
    clauses: Vec<Clause>,
    /// What may be seen of every record that may be seen at all.
    floor: Fields,
    /// What the caller asked to be left out.
    omitted: Vec<String>,
    hasher: Arc<Hasher>,
}

/// The rules of one policy that match a call. A record shows what any of them grants of it.
#[derive(Clone)]
pub(super) struct Clause {
    pub grants: Vec<Arc<Grant>>,
    /// What may be seen of every record that satisfies any of them.
    pub floor: Fields,
}

/// The part of a rule that concerns records.
pub(super) struct Grant {
    pub fields: Fields,
    /// Whether `fields` spells out what is visible, so that a visible name is known to be a field's.
    pub is_listed: bool,
    pub condition: Option<Condition>,
    pub parameters: Vec<String>,
}

impl Restriction {
    pub(super) fn new(clauses: Vec<Clause>, hasher: Arc<Hasher>) -> Self {
        let all = Fields::all(Visibility::Clear);
        let floor = clauses.iter().fold(all, |floor, clause| floor.intersection(&clause.floor));
        Self { clauses, floor, omitted: Vec::new(), hasher }
    }

    /// Leaves out the dotted `path` too. `where` still sees it.
    pub fn omit(&mut self, path: String) {
        self.floor.hide(&path);
        self.omitted.push(path);
    }

    /// Whether any record may show some of the field `name`.
    pub fn may_show(&self, name: &str) -> bool {
        let shows = |grant: &Arc<Grant>| !grant.fields.at(name).is_hidden();
        self.clauses.iter().all(|clause| clause.grants.iter().any(shows))
    }

    /// Whether a record's fate may depend on its field `name`.
    pub fn depends_on(&self, name: &str) -> bool {
        self.conditions().any(|condition| condition.reads(name))
    }

    /// Whether a `where` looks at records.
    pub fn has_conditions(&self) -> bool {
        self.conditions().next().is_some()
    }

    /// Whether some records may not be seen at all.
    pub fn hides_records(&self) -> bool {
        self.clauses.iter().any(Clause::hides_records)
    }

    /// Appends what may be seen of the JSON `record` to `out`, and tells whether anything may. If
    /// not, or on an error, `out` is unchanged.
    pub fn apply(
        &self,
        record: &[u8],
        out: &mut Vec<u8>,
        limits: Limits,
    ) -> Result<bool, EvalError> {
        let (record, start) = (record.trim_ascii(), out.len());
        if !record.starts_with(b"[") || !self.has_conditions() {
            let fields = self.fields_of(record, limits)?;
            return Ok(fields.map(|it| it.project(record, &*self.hasher, out)).is_some());
        }
        // A method without pagination may answer with a list, whose items are the records.
        out.push(b'[');
        for item in items(record) {
            if self.apply(item, out, limits).inspect_err(|_| out.truncate(start))? {
                out.push(b',');
            }
        }
        out.pop_if(|last| *last == b',');
        out.push(b']');
        Ok(true)
    }

    /// A record of nothing but the `id` of `record`, as far as that may be seen.
    pub fn id_of(&self, record: &[u8]) -> Vec<u8> {
        let object = Some(record.trim_ascii()).filter(|json| json.starts_with(b"{"));
        let id = object.and_then(|it| members(it).find(|(key, _)| string_text(key) == "id"));
        let only_id = id.map_or(b"{}".to_vec(), |(_, id)| [br#"{"id":"#, id, b"}"].concat());
        let mut out = Vec::new();
        self.floor.project(&only_id, &*self.hasher, &mut out);
        out
    }

    fn fields_of(
        &self,
        record: &[u8],
        limits: Limits,
    ) -> Result<Option<Cow<'_, Fields>>, EvalError> {
        if !self.clauses.iter().any(Clause::varies) {
            for condition in self.conditions() {
                if !condition.holds(record, limits)? {
                    return Ok(None);
                }
            }
            return Ok(Some(Cow::Borrowed(&self.floor)));
        }
        let mut fields = Fields::all(Visibility::Clear);
        for clause in &self.clauses {
            let Some(granted) = clause.fields_of(record, limits)? else { return Ok(None) };
            fields = fields.intersection(&granted);
        }
        self.omitted.iter().for_each(|path| fields.hide(path));
        Ok(Some(Cow::Owned(fields)))
    }

    fn conditions(&self) -> impl Iterator<Item = &Condition> {
        self.clauses.iter().flat_map(|clause| &clause.grants).filter_map(|it| it.condition.as_ref())
    }
}

impl Clause {
    /// The clause of the matching `rules`, unless one of them leaves records as they are.
    pub fn new(rules: &[&Rule]) -> Option<Self> {
        let grants: Vec<_> = rules.iter().map(|rule| rule.grant.clone()).collect::<Option<_>>()?;
        let unconditional = grants.iter().filter(|grant| grant.condition.is_none());
        let certain = unconditional.map(|it| it.fields.clone()).reduce(|a, b| a.union(&b));
        let common = || grants.iter().map(|it| it.fields.clone()).reduce(|a, b| a.intersection(&b));
        Some(Self { floor: certain.or_else(common)?, grants })
    }

    pub fn hides_records(&self) -> bool {
        self.grants.iter().all(|grant| grant.condition.is_some())
    }

    /// Whether records differ in the fields that they show.
    fn varies(&self) -> bool {
        self.grants.len() > 1 && self.grants.iter().any(|grant| grant.condition.is_some())
    }

    fn fields_of(&self, record: &[u8], limits: Limits) -> Result<Option<Fields>, EvalError> {
        let mut granted: Option<Fields> = None;
        for grant in &self.grants {
            if grant.condition.as_ref().map_or(Ok(true), |it| it.holds(record, limits))? {
                granted = Some(granted.as_ref().unwrap_or(&grant.fields).union(&grant.fields));
            }
        }
        Ok(granted)
    }
}

impl Grant {
    /// The grant of `rule`, whose `where` is `condition`, unless it leaves records as they are.
    pub fn new(rule: &Rule, condition: Option<Condition>) -> Option<Self> {
        let listed = rule.fields.as_deref().unwrap_or_default();
        let is_listed = rule.fields.is_some() && !listed.iter().any(|name| name == "*");
        let mut fields =
            Fields::all(if is_listed { Visibility::Hidden } else { Visibility::Clear });
        if rule.fields.is_some() || !rule.hash.is_empty() {
            // It holds every field again, under the provider's names.
            fields.set(REMOTE_DATA, Visibility::Hidden);
        } else if condition.is_none() {
            return None;
        }
        listed.iter().for_each(|path| fields.set(path, Visibility::Clear));
        rule.hash.iter().for_each(|path| fields.set(path, Visibility::Hashed));
        Some(Self { fields, is_listed, condition, parameters: rule.parameters.clone() })
    }
}

/// The member in which a unified record carries the provider's.
pub(crate) const REMOTE_DATA: &str = "remote_data";
