//! Paths: steps across objects and lists, with their filters and sorts.

use std::cmp::Ordering;

use super::operators::compare;
use super::tree::{Action, Expr, Path, SortKey, Step, Variable};
use super::value::{self, Kind, Value};
use super::{GaveUp, Outcome, Run};
use crate::expression::json::{Json, Written};

impl<'a> Run<'_, 'a> {
    /// The value of a path of names alone, unless it needs the general rules.
    #[inline(always)]
    pub(super) fn members(
        &self,
        start: &Variable,
        names: &[String],
        context: &Value<'a>,
    ) -> Option<Value<'a>> {
        match follow(self.variable(start, context), names)? {
            Some(list @ Json::Array(_)) => Some(self.load(list)).filter(|it| !it.is_sequence()),
            found => Some(found.cloned().into()),
        }
    }

    pub(super) fn path(&mut self, path: &'a Path, context: &Value<'a>) -> Outcome<'a> {
        let mut value = context.clone();
        for (index, step) in path.steps.iter().enumerate() {
            let is_last = index + 1 == path.steps.len();
            // Only the context can be one item that is nothing, or a list that counts as one item.
            let is_whole = index == 0 && (path.is_absolute || context.as_list().is_none());
            value = match &step.action {
                Action::Map(expr) => self.step(expr, step, &value, is_whole, is_last)?,
                Action::Start(expr) => self.start(expr, value)?,
                Action::Sort(keys) => {
                    let sorted = self.order_by(keys, value)?;
                    self.filter_by_all(&step.filters, sorted)?
                }
            };
            if value.as_list().ok_or(GaveUp)?.is_empty() {
                break;
            }
        }
        if !path.keeps_list {
            return Ok(value);
        }
        if value.kind == Kind::Constructed {
            value = self.sequence_of(value)?;
        }
        value.keep()
    }

    /// The member `name` of an object, or of each object in a list.
    pub(super) fn lookup(&mut self, value: &Value<'a>, name: &str) -> Outcome<'a> {
        let Some(items) = value.as_list() else {
            let member = value.json.as_ref().and_then(|value| value.get(name));
            return Ok(member.map_or(Value::NOTHING, |member| self.load(member)));
        };
        let mut found = Vec::new();
        self.each_leaf(items, &mut |run, item| {
            run.quota.scan(name)?;
            match item.get(name) {
                Some(Json::Array(items)) => run.quota.select(&mut found, items),
                Some(member) => run.quota.select(&mut found, std::slice::from_ref(member)),
                None => Ok(()),
            }
        })?;
        Ok(Value::list(found, Kind::Sequence))
    }

    pub(super) fn wildcard(&mut self, context: &Value<'a>) -> Outcome<'a> {
        let (mut found, mut kind) = (Vec::new(), Kind::Sequence);
        let mut add = |part: &Json<'a>| {
            if matches!(part, Json::Array(_)) {
                kind = Kind::Plain;
            }
            self.each_leaf(std::slice::from_ref(part), &mut |run, leaf| {
                run.quota.select(&mut found, std::slice::from_ref(leaf))
            })
        };
        match &context.json {
            Some(Json::Object(members)) => members.values().try_for_each(&mut add)?,
            Some(Json::Array(items)) => items.iter().try_for_each(&mut add)?,
            _ => {}
        }
        Ok(Value::list(found, kind))
    }

    /// Visits all that is not a list in `items`, and in the lists among them.
    pub(super) fn each_leaf(
        &mut self,
        items: &[Json<'a>],
        visit: &mut impl FnMut(&mut Self, &Json<'a>) -> Result<(), GaveUp>,
    ) -> Result<(), GaveUp> {
        items.iter().try_for_each(|item| {
            self.quota.work(1)?;
            match item {
                Json::Array(inner) => self.each_leaf(inner, visit),
                leaf => visit(self, leaf),
            }
        })
    }

    pub(super) fn filter_by_all(&mut self, filters: &'a [Expr], value: Value<'a>) -> Outcome<'a> {
        filters.iter().try_fold(value, |value, filter| self.filter(filter, &value))
    }

    fn start(&mut self, list: &'a Expr, context: Value<'a>) -> Outcome<'a> {
        let context = match &context.json {
            Some(Json::Array(_)) => context,
            Some(_) => self.sequence_of(context)?,
            None => return Err(GaveUp),
        };
        self.evaluate(list, &context)
    }

    fn sequence_of(&mut self, value: Value<'a>) -> Outcome<'a> {
        let mut items = Vec::new();
        self.push(&mut items, value)?;
        Ok(Value::list(items, Kind::Sequence))
    }

    /// Evaluates `expr` on each item of `input`, or once on the whole of it, and flattens that.
    fn step(
        &mut self,
        expr: &'a Expr,
        Step { filters, is_result, .. }: &'a Step,
        input: &Value<'a>,
        is_whole: bool,
        is_last: bool,
    ) -> Outcome<'a> {
        // A name finds each part of the input once at most. So does anything that runs only once.
        let count = if is_whole { 1 } else { input.items().len() };
        let may_repeat = count > 1 && !matches!(expr, Expr::Member(_));
        let (mut found, mut results, mut latest) = (room_for(count), 0, Value::NOTHING);
        for index in 0..count {
            let item = if is_whole { input.clone() } else { self.load(&input.items()[index]) };
            let mut value = self.evaluate(expr, &item)?;
            if !filters.is_empty() {
                value = self.filter_by_all(filters, value)?;
            }
            if value.json.is_none() {
                continue;
            }
            results += 1;
            // A long list that flattening would not change is handed on without a copy.
            let is_flat = value.kind == Kind::Sequence || (!is_last && value.kind == Kind::Plain);
            if count == 1 && is_flat && value.items().len() > 1 {
                return Ok(Value { kind: Kind::Sequence, ..value });
            }
            if is_last && results == 1 && value.as_list().is_some() && !value.is_sequence() {
                if count == 1 {
                    return Ok(value);
                }
                latest = value.clone();
            }
            match value.kind {
                Kind::Constructed => self.push(&mut found, value)?,
                _ if may_repeat => self.push_items(&mut found, value)?,
                _ => self.quota.select(&mut found, value.items())?,
            }
            if *is_result && count > 1 {
                Written::compact(&mut found, self.quota.budget)?;
            }
        }
        // A list that is the only result of the last step stays the list that it is.
        let is_only_list = results == 1 && latest.json.is_some();
        Ok(if is_only_list { latest } else { Value::list(found, Kind::Sequence) })
    }

    fn filter(&mut self, test: &'a Expr, input: &Value<'a>) -> Outcome<'a> {
        let (items, mut kept) = (input.items(), Vec::new());
        if let Expr::Literal(Json::Number(index)) = test {
            self.quota.work(1)?;
            match position(*index, items.len()).map(|index| &items[index]) {
                Some(list @ Json::Array(_)) => return Ok(self.load(list)),
                Some(item) => self.quota.select(&mut kept, std::slice::from_ref(item))?,
                None => {}
            }
            return Ok(Value::list(kept, Kind::Sequence));
        }
        // JSONata tests nothing as if it were an item, and no list here can hold that.
        if input.json.is_none() && self.times_kept(test, input, 0, 1)? > 0 {
            return Err(GaveUp);
        }
        kept = room_for(items.len());
        for (index, item) in items.iter().enumerate() {
            let value = self.load(item);
            match self.times_kept(test, &value, index, items.len())? {
                1 => self.quota.select(&mut kept, std::slice::from_ref(item))?,
                times => (0..times).try_for_each(|_| self.push(&mut kept, value.clone()))?,
            }
        }
        Ok(Value::list(kept, Kind::Sequence))
    }

    /// A filter gives an index, a list of indexes, or a truth.
    fn times_kept(
        &mut self,
        test: &'a Expr,
        item: &Value<'a>,
        index: usize,
        length: usize,
    ) -> Result<usize, GaveUp> {
        let verdict = self.evaluate(test, item)?;
        if let Some(Json::Bool(holds)) = verdict.json {
            return Ok(holds.into());
        }
        self.quota.work(verdict.items().len())?;
        let times = verdict.items().iter().try_fold(0, |times, wanted| {
            value::number(wanted).map(|n| times + usize::from(position(n, length) == Some(index)))
        });
        times.or_else(|GaveUp| self.is_true(&verdict).map(usize::from))
    }

    fn order_by(&mut self, keys: &'a [SortKey], input: Value<'a>) -> Outcome<'a> {
        let items = input.items();
        if items.len() <= 1 {
            return Ok(input);
        }
        self.quota.allocate_items(0, items.len().saturating_mul(keys.len()))?;
        let mut values = Vec::with_capacity(items.len() * keys.len());
        for item in items {
            let item = self.load(item);
            for key in keys {
                values.push(self.evaluate(&key.key, &item)?.json);
            }
        }
        self.sorted(items, &mut |run, first, second| {
            for (index, key) in keys.iter().enumerate() {
                let value = |item| &values[item * keys.len() + index];
                run.quota.work(1)?;
                let order = match (value(first), value(second)) {
                    (Some(a), Some(b)) if key.is_descending => compare(b, a, &mut run.quota)?,
                    (Some(a), Some(b)) => compare(a, b, &mut run.quota)?,
                    // An item without the key comes last, in either direction.
                    (a, b) => a.is_none().cmp(&b.is_none()),
                };
                if order != Ordering::Equal {
                    return Ok(order == Ordering::Greater);
                }
            }
            Ok(false)
        })
    }

    /// Sorts by a test of whether the item at one index goes after the item at another.
    ///
    /// The standard library's sort cannot be stopped, and may panic on a test that contradicts
    /// itself. A merge sort asks the same questions as the engine, so it gives the same order.
    pub(super) fn sorted(
        &mut self,
        items: &[Json<'a>],
        goes_after: &mut impl FnMut(&mut Self, usize, usize) -> Result<bool, GaveUp>,
    ) -> Outcome<'a> {
        self.quota.allocate_items(0, items.len())?;
        let mut order = Vec::from_iter(0..items.len());
        merge_sort(&mut order, &mut |first, second| goes_after(self, first, second))?;
        Ok(Value::list(order.into_iter().map(|index| items[index].clone()).collect(), Kind::Plain))
    }
}

/// Follows names through objects. `None` if a list is on the way.
#[inline(always)]
pub(super) fn follow<'j, 'a>(
    start: Option<&'j Json<'a>>,
    names: &[String],
) -> Option<Option<&'j Json<'a>>> {
    let mut found = start;
    for name in names {
        found = match found {
            Some(Json::Array(_)) => return None,
            Some(Json::Object(members)) => members.get(name),
            _ => None,
        };
    }
    Some(found)
}

/// An empty list that need not grow for a few results. Two items pay for that much room.
fn room_for<'a>(count: usize) -> Vec<Json<'a>> {
    Vec::with_capacity(if count > 4 { 8 } else { 0 })
}

fn merge_sort(
    order: &mut [usize],
    goes_after: &mut impl FnMut(usize, usize) -> Result<bool, GaveUp>,
) -> Result<(), GaveUp> {
    if order.len() <= 1 {
        return Ok(());
    }
    let middle = order.len() / 2;
    merge_sort(&mut order[..middle], goes_after)?;
    merge_sort(&mut order[middle..], goes_after)?;
    let (mut written, mut right) = (0, middle);
    for left in Vec::from(&order[..middle]) {
        while right < order.len() && goes_after(left, order[right])? {
            order[written] = order[right];
            (written, right) = (written + 1, right + 1);
        }
        order[written] = left;
        written += 1;
    }
    Ok(())
}

/// The item that an index names. A negative one counts from the end.
fn position(index: f64, length: usize) -> Option<usize> {
    let index = index.floor() + if index < 0.0 { length as f64 } else { 0.0 };
    (0.0..length as f64).contains(&index).then_some(index as usize)
}
