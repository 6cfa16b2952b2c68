//! The standard functions that call a function for each item or member.

use super::super::value::{Kind, Value};
use super::lists::as_list;
use super::{Arguments, Callback, GaveUp, Outcome, Run};
use crate::expression::json::{Json, Members, Written};

impl<'a> Callback<'_, 'a> {
    /// Calls the function with a part of a list or an object, its index or key, and the whole.
    #[inline]
    fn on(
        self,
        run: &mut Run<'_, 'a>,
        part: &Json<'a>,
        place: Value<'a>,
        whole: &Value<'a>,
    ) -> Outcome<'a> {
        self.assign(run, part, place, whole)?;
        run.enter(self.function, self.context)
    }

    /// Whether the result of that call is true.
    #[inline(always)]
    fn holds_on(
        self,
        run: &mut Run<'_, 'a>,
        part: &Json<'a>,
        place: Value<'a>,
        whole: &Value<'a>,
    ) -> Result<bool, GaveUp> {
        self.assign(run, part, place, whole)?;
        match self.function.context {
            Some(slot) => run.holds(&self.function.body, &run.slots[slot].clone()),
            None => run.holds(&self.function.body, self.context),
        }
    }

    #[inline(always)]
    fn assign(
        self,
        run: &mut Run<'_, 'a>,
        part: &Json<'a>,
        place: Value<'a>,
        whole: &Value<'a>,
    ) -> Result<(), GaveUp> {
        let mut slots = self.function.parameters.clone();
        if let Some(slot) = slots.next() {
            run.slots[slot] = run.load(part);
        }
        if let Some(slot) = slots.next() {
            run.slots[slot] = place;
        }
        if !slots.is_empty() {
            run.assign(slots, [whole.clone()])?;
        }
        Ok(())
    }
}

pub(super) fn map<'a>(
    run: &mut Run<'_, 'a>,
    [list, ..]: &Arguments<'a>,
    change: Callback<'_, 'a>,
) -> Outcome<'a> {
    let (list, mut results) = (as_list(run, list)?, Vec::new());
    if list.json.is_none() {
        return Ok(list);
    }
    for (index, item) in list.items().iter().enumerate() {
        let result = change.on(run, item, index.into(), &list)?;
        run.push(&mut results, result)?;
        if change.function.is_result {
            Written::compact(&mut results, run.quota.budget)?;
        }
    }
    Ok(Value::list(results, Kind::Sequence))
}

pub(super) fn filter<'a>(
    run: &mut Run<'_, 'a>,
    [list, ..]: &Arguments<'a>,
    test: Callback<'_, 'a>,
) -> Outcome<'a> {
    let (list, mut kept) = (as_list(run, list)?, Vec::new());
    if list.json.is_none() {
        return Ok(list);
    }
    for (index, item) in list.items().iter().enumerate() {
        if test.holds_on(run, item, index.into(), &list)? {
            run.quota.select(&mut kept, std::slice::from_ref(item))?;
        }
    }
    Ok(Value::list(kept, Kind::Sequence))
}

pub(super) fn single<'a>(
    run: &mut Run<'_, 'a>,
    arguments: &Arguments<'a>,
    test: Callback<'_, 'a>,
) -> Outcome<'a> {
    match filter(run, arguments, test)?.as_list() {
        None => Ok(Value::NOTHING),
        Some([item]) => Ok(run.load(item)),
        Some(_) => Err(GaveUp),
    }
}

pub(super) fn reduce<'a>(
    run: &mut Run<'_, 'a>,
    [list, initial, ..]: &Arguments<'a>,
    Callback { function, context }: Callback<'_, 'a>,
) -> Outcome<'a> {
    if function.parameters.len() < 2 {
        return Err(GaveUp);
    }
    let list = as_list(run, list)?;
    let mut items = list.items().iter().enumerate();
    let mut result = match (&list.json, &initial.json) {
        (Some(_), Some(_)) => initial.clone(),
        _ => items.next().map_or(Value::NOTHING, |(_, first)| run.load(first)),
    };
    for (index, item) in items {
        let arguments = [result, run.load(item), index.into(), list.clone()];
        result = run.apply(function, arguments, context)?;
    }
    Ok(result)
}

pub(super) fn sort<'a>(
    run: &mut Run<'_, 'a>,
    [list, ..]: &Arguments<'a>,
    Callback { function, context }: Callback<'_, 'a>,
) -> Outcome<'a> {
    let items = list.items();
    if items.len() <= 1 {
        return as_list(run, list);
    }
    run.sorted(items, &mut |run, first, second| {
        let arguments = [run.load(&items[first]), run.load(&items[second])];
        match run.apply(function, arguments, context)?.json {
            // Here truth is JavaScript's, in which an empty list or object is true.
            Some(Json::Array(_) | Json::Object(_)) => Ok(true),
            verdict => Ok(verdict.is_some_and(|verdict| verdict.is_true())),
        }
    })
}

pub(super) fn each<'a>(
    run: &mut Run<'_, 'a>,
    [object, ..]: &Arguments<'a>,
    change: Callback<'_, 'a>,
) -> Outcome<'a> {
    let mut results = Vec::new();
    for (key, value) in members(object)?.into_iter().flat_map(Members::iter) {
        let result = change.on(run, value, key.clone().into(), object)?;
        run.push(&mut results, result)?;
    }
    Ok(Value::list(results, Kind::Sequence))
}

pub(super) fn sift<'a>(
    run: &mut Run<'_, 'a>,
    [object, ..]: &Arguments<'a>,
    test: Callback<'_, 'a>,
) -> Outcome<'a> {
    let Some(members) = members(object)? else { return Ok(Value::NOTHING) };
    run.quota.allocate_members(members.len())?;
    let mut kept = Members::with_capacity(members.len());
    for (key, value) in members.iter() {
        if test.holds_on(run, value, key.clone().into(), object)? {
            run.quota.scan(key)?;
            kept.insert_new(key.clone(), value.clone());
        }
    }
    Ok((!kept.is_empty()).then(|| Json::from(kept)).into())
}

/// An object or nothing.
fn members<'v, 'a>(object: &'v Value<'a>) -> Result<Option<&'v Members<'a>>, GaveUp> {
    match &object.json {
        Some(Json::Object(members)) => Ok(Some(members)),
        Some(_) => Err(GaveUp),
        None => Ok(None),
    }
}
