//! Lists and objects that an expression writes out, and grouping.

use indexmap::IndexMap;

use super::tree::{Expr, Item, Pairs};
use super::value::{Kind, Value};
use super::{GaveUp, Outcome, Run};
use crate::expression::json::{Json, Members, Text};

impl<'a> Run<'_, 'a> {
    pub(super) fn array(
        &mut self,
        items: &'a [Item],
        kind: Kind,
        context: &Value<'a>,
    ) -> Outcome<'a> {
        self.quota.allocate_items(0, 0)?;
        let mut list = Vec::new();
        for item in items {
            let value = self.evaluate(&item.value, context)?;
            if item.is_nested {
                self.push(&mut list, value)?;
            } else {
                self.push_items(&mut list, value)?;
            }
        }
        Ok(Value::list(list, kind))
    }

    /// An object of the context. Where that is a list, its items are grouped by key.
    pub(super) fn object(&mut self, pairs: &'a Pairs, context: &Value<'a>) -> Outcome<'a> {
        match context.as_list() {
            None => self.object_of_item(pairs, context),
            Some([]) => self.object_of_item(pairs, &Value::NOTHING),
            Some(items) => self.group(pairs, items),
        }
    }

    fn object_of_item(&mut self, pairs: &'a Pairs, item: &Value<'a>) -> Outcome<'a> {
        let count = pairs.pairs.len();
        self.quota.allocate_members(count)?;
        let mut members = Members::with_capacity(count);
        // A key may not come twice, even where its value is nothing.
        let mut seen = Members::default();
        for (key, value) in &pairs.pairs {
            let Some(key) = self.key(key, item)? else { continue };
            if !pairs.are_distinct && seen.insert(key.clone(), Json::Null).is_some() {
                return Err(GaveUp);
            }
            let value = self.evaluate(value, item)?;
            if let Some(value) = self.store(value)? {
                members.insert_new(key, value);
            }
        }
        Ok(Json::from(members).into())
    }

    fn group(&mut self, pairs: &'a Pairs, items: &[Json<'a>]) -> Outcome<'a> {
        // For each key, the pair that gave it and the items that have it.
        let mut groups = IndexMap::<Text<'a>, (usize, Vec<Json<'a>>)>::new();
        for item in items {
            self.quota.work(1)?;
            for (index, (key, _)) in pairs.pairs.iter().enumerate() {
                let Some(key) = self.key(key, &self.load(item))? else { continue };
                let (pair, group) = groups.entry(key).or_insert((index, Vec::new()));
                if *pair != index {
                    return Err(GaveUp);
                }
                self.quota.select(group, std::slice::from_ref(item))?;
            }
        }
        self.quota.allocate_members(groups.len())?;
        let mut members = Members::with_capacity(groups.len());
        for (key, (pair, group)) in groups {
            let context = self.joined(&group)?;
            let value = self.evaluate(&pairs.pairs[pair].1, &context)?;
            if let Some(value) = self.store(value)? {
                members.insert_new(key, value);
            }
        }
        Ok(Json::from(members).into())
    }

    /// The items of one group, as the context of its value.
    fn joined(&mut self, group: &[Json<'a>]) -> Outcome<'a> {
        if let [item] = group {
            return Ok(self.load(item));
        }
        let mut joined = Vec::new();
        for item in group {
            self.quota.select(&mut joined, Value::from(item.clone()).items())?;
        }
        Ok(Value::list(joined, Kind::Plain))
    }

    #[inline(always)]
    fn key(&mut self, key: &'a Expr, item: &Value<'a>) -> Result<Option<Text<'a>>, GaveUp> {
        let key = match key {
            Expr::Text(key) => Some(Text::Borrowed(key)),
            key => self.evaluate(key, item)?.text()?.cloned(),
        };
        self.quota.scan(key.as_deref().unwrap_or_default())?;
        Ok(key)
    }
}
