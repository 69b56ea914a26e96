//! Constants that a signal chooses among.

use crate::part::Part;
use crate::scope::Scope;
use crate::value::Value;

/// Constants that a kernel reads with no latency, as `self.table.at(index)`: a `case` in Verilog.
///
/// It is built from logic. A [`Rom`](crate::prelude::Rom) suits more than about a hundred entries.
#[derive(Clone, Debug)]
pub struct Table<T = i64> {
    entries: Vec<T>,
    hex: bool,
}

impl<T: Value> Table<T> {
    /// Panics if there is no entry.
    pub fn new(entries: impl IntoIterator<Item = T>) -> Self {
        let entries: Vec<T> = entries.into_iter().collect();
        assert!(!entries.is_empty(), "a table has an entry");
        Self { entries, hex: false }
    }

    /// The entry at `index`. An index past the end, or a negative one, gives the last entry.
    #[inline]
    pub fn at(&self, index: i64) -> T {
        self.entries[(index as u64).min(self.entries.len() as u64 - 1) as usize]
    }

    /// The number of entries, which is never 0.
    #[inline]
    #[allow(clippy::len_without_is_empty)]
    pub fn len(&self) -> usize {
        self.entries.len()
    }
}

impl Table {
    /// Like [`Table::new`], for masks and patterns of bits: the Verilog has them in hex.
    pub fn hex(entries: impl IntoIterator<Item = i64>) -> Self {
        Self { hex: true, ..Self::new(entries) }
    }
}

impl<T: Value> Part for Table<T> {
    fn probe(&self, _: &mut Vec<i64>) {}

    fn describe(&self, name: &str, doc: &'static str, scope: &mut Scope) {
        let mut values = Vec::new();
        self.entries.iter().for_each(|entry| entry.push_lanes(&mut values));
        scope.table((name, doc), T::KIND, self.hex, &values);
    }
}
