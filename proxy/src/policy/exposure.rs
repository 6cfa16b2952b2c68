//! The most that can go out of a record, by name, for a person who reviews access.

use super::Rule;
use super::fields::{Fields, Visibility};

/// The fields that the rules of several policies leave visible, and on which records.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Exposure {
    /// Whether the fields that are not named below go out.
    pub has_rest: bool,
    pub clear: Vec<String>,
    pub hashed: Vec<String>,
    pub hidden: Vec<String>,
    /// A record must satisfy one `where` of each list.
    pub conditions: Vec<Vec<String>>,
}

impl Exposure {
    /// `deciding` has, for each policy, its rules that decide on a call.
    pub fn new(deciding: &[Vec<&Rule>]) -> Self {
        let all = Fields::all(Visibility::Clear);
        let of_policy = |rules: &Vec<&Rule>| {
            let each = rules.iter().map(|rule| rule.grant.as_ref().map_or(&all, |it| &it.fields));
            each.fold(Fields::all(Visibility::Hidden), |sum, fields| sum.union(fields))
        };
        let fields = deciding.iter().map(of_policy).fold(all.clone(), |a, b| a.intersection(&b));
        let mut exceptions = fields.exceptions();
        exceptions.sort();
        let named = |wanted| {
            let found = exceptions.iter().filter(|(_, visibility)| *visibility == wanted);
            found.map(|(path, _)| path.clone()).collect()
        };
        let source = |rule: &&Rule| Some(rule.condition.as_ref()?.source().to_owned());
        let mut conditions: Vec<Vec<String>> =
            deciding.iter().filter_map(|rules| rules.iter().map(source).collect()).collect();
        conditions.sort();
        conditions.dedup();
        Self {
            has_rest: fields.rest() == Visibility::Clear,
            clear: named(Visibility::Clear),
            hashed: named(Visibility::Hashed),
            hidden: named(Visibility::Hidden),
            conditions,
        }
    }
}
