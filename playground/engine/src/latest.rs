//! A cache of one. Most requests are about the same text, or the same run, as the one before.

use std::cell::RefCell;
use std::rc::Rc;

pub struct Latest<K, V>(RefCell<Option<(K, Rc<V>)>>);

impl<K: PartialEq, V> Latest<K, V> {
    pub const fn new() -> Self {
        Latest(RefCell::new(None))
    }

    pub fn get(&self, key: K, make: impl FnOnce(&K) -> V) -> Rc<V> {
        let known = self.0.take().filter(|(latest, _)| *latest == key);
        let value = known.map_or_else(|| Rc::new(make(&key)), |(_, value)| value);
        self.0.replace(Some((key, value.clone())));
        value
    }
}
