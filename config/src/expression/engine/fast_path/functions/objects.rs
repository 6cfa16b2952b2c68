//! The standard functions of objects.

use indexmap::IndexSet;

use super::super::value::{Kind, Value};
use super::{Arguments, GaveUp, Outcome, Run};
use crate::expression::json::{Json, Members, Text};

pub(super) fn type_of<'a>(_: &mut Run<'_, 'a>, [value, ..]: &Arguments<'a>) -> Outcome<'a> {
    let name = match &value.json {
        None => return Ok(Value::NOTHING),
        Some(Json::Null) => "null",
        Some(Json::Bool(_)) => "boolean",
        Some(Json::Number(_)) => "number",
        Some(Json::String(_)) => "string",
        Some(Json::Array(_)) => "array",
        Some(Json::Object(_)) => "object",
        Some(Json::Verbatim(_) | Json::Written(_)) => return Err(GaveUp),
    };
    Ok(Text::Borrowed(name).into())
}

pub(super) fn keys<'a>(run: &mut Run<'_, 'a>, [value, ..]: &Arguments<'a>) -> Outcome<'a> {
    let mut keys = IndexSet::new();
    run.each_leaf(value.items(), &mut |run, item| {
        let Json::Object(members) = item else { return Ok(()) };
        members.keys().try_for_each(|key| {
            run.quota.scan(key)?;
            if keys.insert(key.clone()) { run.quota.allocate_items(keys.len(), 2) } else { Ok(()) }
        })
    })?;
    Ok(Value::list(keys.into_iter().map(Json::String).collect(), Kind::Sequence))
}

pub(super) fn lookup<'a>(run: &mut Run<'_, 'a>, [value, key, ..]: &Arguments<'a>) -> Outcome<'a> {
    run.lookup(value, key.text()?.map_or("", |key| key))
}

pub(super) fn merge<'a>(run: &mut Run<'_, 'a>, [objects, ..]: &Arguments<'a>) -> Outcome<'a> {
    if objects.json.is_none() {
        return Ok(Value::NOTHING);
    }
    let mut merged = Members::default();
    for object in objects.items() {
        let Json::Object(members) = object else { return Err(GaveUp) };
        run.quota.allocate_members(members.len())?;
        for (key, value) in members.iter() {
            run.quota.scan(key)?;
            merged.insert(key.clone(), value.clone());
        }
    }
    Ok(Json::from(merged).into())
}

pub(super) fn spread<'a>(run: &mut Run<'_, 'a>, [value, ..]: &Arguments<'a>) -> Outcome<'a> {
    let members = match &value.json {
        Some(Json::Object(members)) => members,
        Some(Json::Array(_)) => return Err(GaveUp),
        _ => return Ok(value.clone()),
    };
    let mut objects = Vec::new();
    for (key, value) in members.iter() {
        run.quota.allocate_members(1)?;
        let object = Json::from(Members::from_iter([(key.clone(), value.clone())]));
        run.push(&mut objects, object.into())?;
    }
    Ok(Value::list(objects, Kind::Sequence))
}
