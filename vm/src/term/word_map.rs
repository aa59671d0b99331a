//! A map from words, which is a plain array wherever the words lie close together.
//!
//! Atoms are numbered as they come, and keys that are integers tend to be consecutive. Such keys
//! get a *window*, which needs no hashing, stores no keys, and keeps neighbours in one cache line.
//! The others go to a hash table, and each time that fills up, the window may widen to take them.

/// A value that can say that there is none.
pub trait Vacancy: Copy + PartialEq {
    const VACANT: Self;
}

impl Vacancy for u32 {
    const VACANT: u32 = u32::MAX;
}

/// No term has this word.
const NO_KEY: u64 = 0;
/// Consecutive words of one kind differ in the bits above these.
const TAG_BITS: u32 = 3;
/// A window has a key for at least one in this many places, not counting its room to grow.
const SPARSEST: usize = 4;
/// A hash table smaller than this just doubles.
const WIDEN_FROM: usize = 8;

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Slot<V> {
    key: u64,
    value: V,
}

pub struct WordMap<V> {
    /// The key of the window's first place.
    first: u64,
    window: Box<[V]>,
    /// A power of two of them, at most three quarters full.
    slots: Box<[Slot<V>]>,
    used: u32,
    shift: u32,
}

impl<V: Vacancy> WordMap<V> {
    pub fn new() -> Self {
        let mut map = WordMap { first: 0, window: [].into(), slots: [].into(), used: 0, shift: 0 };
        map.replace_slots(0);
        map
    }

    /// A map whose window has room for `keys`, if they lie close enough together.
    pub fn for_keys(keys: impl Iterator<Item = u64> + Clone) -> Self {
        let mut map = Self::new();
        if let Some(any) = keys.clone().next() {
            map.widen(keys, any, false);
        }
        map
    }

    /// Where a key would be in the window. For a word of another kind, that is far outside.
    #[inline(always)]
    fn place(&self, key: u64) -> usize {
        key.wrapping_sub(self.first).rotate_right(TAG_BITS).try_into().unwrap_or(usize::MAX)
    }

    /// The slot that has `key`, or the vacant one where it belongs.
    #[inline(always)]
    fn slot(&self, key: u64) -> usize {
        let hash = key.rotate_right(TAG_BITS).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let mut slot = (hash >> self.shift) as usize;
        while key != { self.slots[slot].key } && NO_KEY != { self.slots[slot].key } {
            slot = (slot + 1) & (self.slots.len() - 1);
        }
        slot
    }

    #[inline(always)]
    pub fn get(&self, key: u64) -> V {
        match self.window.get(self.place(key)) {
            Some(&value) => value,
            None => self.slots[self.slot(key)].value,
        }
    }

    #[inline(never)]
    pub fn set(&mut self, key: u64, value: V) {
        self.update(key, |_| value);
    }

    /// Replaces the value of `key` with what `change` makes of it, and gives the old one. Either
    /// may be vacant.
    #[inline(always)]
    pub fn update(&mut self, key: u64, change: impl FnOnce(V) -> V) -> V {
        debug_assert_ne!(key, NO_KEY);
        let place = self.place(key);
        if let Some(value) = self.window.get_mut(place) {
            return std::mem::replace(value, change(*value));
        }
        let slot = self.slot(key);
        let old = self.slots[slot];
        self.slots[slot] = Slot { key, value: change(old.value) };
        if old.key == NO_KEY {
            self.used += 1;
            if self.used as usize * 4 > self.slots.len() * 3 {
                self.grow(key);
            }
        }
        old.value
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.window) + size_of_val(&*self.slots)
    }

    #[inline(never)]
    fn grow(&mut self, newest: u64) {
        let old = std::mem::take(&mut self.slots);
        let entries = old.iter().filter(|slot| V::VACANT != { slot.value });
        let keys = entries.clone().map(|slot| slot.key);
        if old.len() + self.window.len() >= WIDEN_FROM {
            self.widen(keys.clone(), newest, true);
        }
        self.replace_slots(keys.filter(|&key| self.place(key) >= self.window.len()).count());
        entries.for_each(|&Slot { key, value }| _ = self.update(key, |_| value));
    }

    fn replace_slots(&mut self, keys: usize) {
        // Widening copies the window, so a large one waits for more strays before it tries again.
        let count = (keys * 2).max(self.window.len() / 64).max(4).next_power_of_two();
        self.slots = vec![Slot { key: NO_KEY, value: V::VACANT }; count].into();
        (self.used, self.shift) = (0, u64::BITS - count.ilog2());
    }

    /// Stretches the window over the keys that are near it, or near `newest` if there is none yet,
    /// if they are dense enough.
    fn widen(&mut self, keys: impl Iterator<Item = u64> + Clone, newest: u64, expects_more: bool) {
        let origin = if self.window.is_empty() { newest } else { self.first };
        let offset = |key: u64| {
            let distance = key.wrapping_sub(origin) as i64;
            (distance.trailing_zeros() >= TAG_BITS).then_some(distance >> TAG_BITS)
        };
        let held = self.window.iter().filter(|&&value| value != V::VACANT).count();
        let reach = ((held + keys.clone().count()) * SPARSEST) as i64;
        let (mut start, mut end, mut count) = (0, self.window.len() as i64, held);
        for offset in keys.filter_map(offset).filter(|offset| offset.abs() <= reach) {
            (start, end, count) = (start.min(offset), end.max(offset + 1), count + 1);
        }
        let span = end - start;
        if count < held + 2 || span as usize > count * SPARSEST {
            return;
        }
        // Keys that come in order will go on that way.
        match offset(newest).filter(|_| expects_more) {
            Some(offset) if offset + span / 8 >= end - 1 => end += span,
            Some(offset) if offset - span / 8 <= start => start -= span,
            _ => {}
        }
        let mut window = std::mem::take(&mut self.window).into_vec();
        let (length, before) = (window.len(), start.unsigned_abs() as usize);
        window.reserve_exact((end - start) as usize - length);
        window.resize((end - start) as usize, V::VACANT);
        window[..before + length].rotate_right(before);
        (self.first, self.window) = (origin.wrapping_add_signed(start << TAG_BITS), window.into());
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;
    use crate::term::{Atom, Cell};

    fn filled(keys: impl Iterator<Item = u64>) -> WordMap<u32> {
        let (mut map, mut model) = (WordMap::new(), HashMap::new());
        for (key, value) in keys.zip(0..) {
            assert_eq!(map.get(key), model.insert(key, value).unwrap_or(u32::VACANT));
            map.set(key, value);
        }
        model.into_iter().for_each(|(key, value)| assert_eq!(map.get(key), value));
        map
    }

    fn int(value: i64) -> u64 {
        Cell::small(value).bits()
    }

    #[test]
    fn agrees_with_a_hash_map_on_keys_of_any_spread_and_kind() {
        let mut rng = fastrand::Rng::with_seed(1);
        for range in [3, 40, 500, 5000, 50_000, 1 << 59] {
            filled((0..4000).map(|_| match rng.u8(..8) {
                0 => Cell::atom(Atom::from_number(rng.u32(..300))).bits(),
                1 => int([(1 << 60) - 1, -1 << 60][rng.usize(..2)] ^ rng.i64(0..20)),
                _ => int(rng.i64(-range..range)),
            }));
        }
    }

    #[test]
    fn close_keys_take_less_room_than_hashing_would_in_any_order() {
        let mut shuffled: Vec<i64> = (0..10_000).collect();
        fastrand::Rng::with_seed(1).shuffle(&mut shuffled);
        for order in [(0..10_000).collect(), (0..10_000).rev().collect(), shuffled] {
            let stray = [int(1 << 40), Cell::NIL.bits()];
            let map = filled(stray.into_iter().chain(order.into_iter().map(int)));
            assert!(map.bytes() < 10_000 * 10, "{}", map.bytes());
        }
    }
}
