//! Small tools for sharing state between tasks.

use std::collections::HashMap;
use std::ops::Deref;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Locks `mutex`, even after a panic elsewhere: one failed call must not fail all later ones.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// One `T` for each key that is in use. It is made for the first user and dropped with the last.
#[derive(Default)]
pub struct PerKey<T>(Arc<Mutex<Users<T>>>);

type Users<T> = HashMap<Arc<str>, (usize, Arc<T>)>;

/// One use of a key's `T`.
pub struct Share<T> {
    table: Arc<Mutex<Users<T>>>,
    key: Arc<str>,
    value: Arc<T>,
    users: usize,
}

impl<T: Default> PerKey<T> {
    /// Starts to use the value of `key`.
    pub fn share(&self, key: &str) -> Share<T> {
        let key: Arc<str> = key.into();
        let mut table = lock(&self.0);
        let (users, value) = table.entry(key.clone()).or_default();
        *users += 1;
        Share { table: self.0.clone(), key, value: value.clone(), users: *users }
    }
}

impl<T> Share<T> {
    /// How many used the key when this use began, itself included.
    pub fn users(&self) -> usize {
        self.users
    }
}

impl<T> Deref for Share<T> {
    type Target = Arc<T>;

    fn deref(&self) -> &Arc<T> {
        &self.value
    }
}

impl<T> Drop for Share<T> {
    fn drop(&mut self) {
        let mut table = lock(&self.table);
        match table.get_mut(&self.key) {
            Some((users, _)) if *users > 1 => *users -= 1,
            _ => drop(table.remove(&self.key)),
        }
    }
}
