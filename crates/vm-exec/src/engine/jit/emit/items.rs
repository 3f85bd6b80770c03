//! Words in memory whose values a path remembers: the top of a stack, or the global registers of a
//! program that has one thread. They are stored at once, so forgetting them costs nothing.

use cranelift_codegen::ir::Value;

use super::Emitter;
use super::bounds::Bounds;
use super::state::Views;

const MOST_ITEMS: usize = 10;

#[derive(Clone, Copy)]
pub(super) enum Row {
    Values,
    Slots,
    Globals,
}

/// For a stack they are by depth.
#[derive(Clone, Copy, Default)]
pub(super) struct Items(pub(super) [Option<Item>; MOST_ITEMS]);

#[derive(Clone, Copy)]
pub(super) struct Item {
    pub(super) value: Value,
    pub(super) bounds: Bounds,
    pub(super) views: Views,
    /// Whether the path has written it, and not only read it.
    is_stored: bool,
}

impl Items {
    pub(super) fn at(&mut self, index: i64) -> Option<&mut Item> {
        self.0.get_mut(usize::try_from(index).ok()?)?.as_mut()
    }

    /// Moves each item to an index that is `distance` higher.
    pub(super) fn shift(&mut self, distance: i64) {
        self.0 = std::array::from_fn(|index| self.at(index as i64 - distance).copied());
    }

    pub(super) fn forget_stored(&mut self) {
        self.0 = self.0.map(|item| item.filter(|item| !item.is_stored));
    }

    pub(super) fn keep_shared_with(&mut self, other: &Self) {
        for (own, other) in self.0.iter_mut().zip(&other.0) {
            let both = own.zip(*other).filter(|(own, other)| own.value == other.value);
            *own = both.map(|(own, other)| Item {
                bounds: own.bounds.or(other.bounds),
                views: if own.views == other.views { own.views } else { Views::default() },
                is_stored: own.is_stored || other.is_stored,
                ..own
            });
        }
    }

    /// What is known of a value holds wherever that value is, so only the values are compared.
    pub(super) fn include(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(own, other)| {
            other.is_none_or(|other| own.is_some_and(|own| own.value == other.value))
        })
    }
}

impl Emitter<'_> {
    /// The item at `index`, which is loaded only if the path does not remember it.
    pub(super) fn recall(
        &mut self,
        row: Row,
        index: i64,
        load: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        if let Some(item) = self.state.row(row).at(index) {
            return item.value;
        }
        let value = load(self);
        self.remember(row, index, value, false);
        value
    }

    pub(super) fn remember(&mut self, row: Row, index: i64, value: Value, is_stored: bool) {
        let (bounds, views) = (self.bounds(value), self.state.views_of(value));
        if let Some(item) = self.state.row(row).0.get_mut(index as usize) {
            *item = Some(Item { value, bounds, views, is_stored });
        }
    }
}
