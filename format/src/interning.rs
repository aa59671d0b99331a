//! A hash index from names to their numbers, for the tables that take a million names at a time.
//!
//! At that size a look-up costs what its cache misses do. Given many names at once, the index reads
//! the memory for all of them before it needs any, so that the misses overlap.

use std::hash::Hasher;
use std::hint::black_box;

use rustc_hash::FxHasher;

/// How many look-ups overlap.
const GROUP: usize = 128;
const EMPTY: u64 = 0;

/// Where the names of a [`NameIndex`] are kept.
pub trait NameStore {
    fn name(&self, number: u32) -> &[u8];

    /// Keeps a new name, and gives its number.
    fn add(&mut self, name: &str) -> u32;
}

/// Open addressing, with slots in the order of their hashes. So growing reads no name, and goes
/// through memory once, from left to right.
#[derive(Default)]
pub struct NameIndex {
    /// A hash above a number. At least a quarter of them are empty.
    slots: Vec<u64>,
    len: usize,
}

/// Never 0, so that a full slot is not [`EMPTY`].
fn hash(name: &str) -> u32 {
    let mut hasher = FxHasher::default();
    hasher.write(name.as_bytes());
    (hasher.finish() as u32).max(1)
}

fn hash_in(slot: u64) -> u32 {
    (slot >> 32) as u32
}

impl NameIndex {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Makes room for `count` more names.
    #[inline]
    pub fn reserve(&mut self, count: usize) {
        let needed = self.len + count;
        if needed * 4 > self.slots.len() * 3 {
            self.rebuild((needed * 7 / 4 + 1).max(self.slots.len() * 2), |_| true);
        }
    }

    pub fn find(&self, store: &impl NameStore, name: &str) -> Option<u32> {
        if self.is_empty() {
            return None;
        }
        self.probe(hash(name), |number| store.name(number) == name.as_bytes()).ok()
    }

    pub fn intern(&mut self, store: &mut impl NameStore, name: &str) -> u32 {
        self.reserve(1);
        let is_same = |store: &_, number| NameStore::name(store, number) == name.as_bytes();
        self.find_or_add(store, name, hash(name), is_same).0
    }

    /// Interns each of `names`, and shows `take` their numbers, a few at a time.
    pub fn intern_all<'n>(
        &mut self,
        store: &mut impl NameStore,
        mut names: impl Iterator<Item = &'n str>,
        mut take: impl FnMut(&[u32]),
    ) {
        let (mut group, mut numbers) = ([("", 0); GROUP], [0; GROUP]);
        loop {
            let hashed = names.by_ref().map(|name| (name, hash(name)));
            let count = group.iter_mut().zip(hashed).map(|(place, next)| *place = next).count();
            if count == 0 {
                return;
            }
            self.intern_group(store, &group[..count], &mut numbers);
            take(&numbers[..count]);
        }
    }

    fn intern_group(
        &mut self,
        store: &mut impl NameStore,
        group: &[(&str, u32)],
        numbers: &mut [u32; GROUP],
    ) {
        self.reserve(group.len());
        black_box(group.iter().fold(0, |sum, &(_, hash)| sum ^ self.slots[self.home(hash)]));

        // An equal hash nearly always means an equal name, so those are compared afterwards.
        let (mut presumed, mut count) = ([0; GROUP], 0);
        for (at, &(name, hash)) in group.iter().enumerate() {
            let (number, is_known) = self.find_or_add(store, name, hash, |_, _| true);
            (numbers[at], presumed[count]) = (number, at as u8);
            count += usize::from(is_known);
        }
        let presumed = presumed[..count].iter().map(|&at| usize::from(at));
        let first_bytes = presumed.clone().filter_map(|at| store.name(numbers[at]).first());
        black_box(first_bytes.fold(0, |sum, byte| sum ^ byte));
        for at in presumed {
            if store.name(numbers[at]) != group[at].0.as_bytes() {
                numbers[at] = self.intern(store, group[at].0);
            }
        }
    }

    /// Forgets the names whose numbers are not wanted.
    pub fn retain(&mut self, is_wanted: impl Fn(u32) -> bool) {
        self.rebuild(self.slots.len(), is_wanted);
    }

    #[cold]
    fn rebuild(&mut self, size: usize, is_wanted: impl Fn(u32) -> bool) {
        let old = std::mem::replace(self, NameIndex { slots: vec![EMPTY; size], len: 0 });
        for slot in old.slots.into_iter().filter(|&slot| slot != EMPTY && is_wanted(slot as u32)) {
            if let Err(free) = self.probe(hash_in(slot), |_| false) {
                self.slots[free] = slot;
                self.len += 1;
            }
        }
    }

    /// The name's number, and whether it had one. There must be room.
    #[inline(always)]
    fn find_or_add<S: NameStore>(
        &mut self,
        store: &mut S,
        name: &str,
        hash: u32,
        is_same: impl Fn(&S, u32) -> bool,
    ) -> (u32, bool) {
        match self.probe(hash, |number| is_same(store, number)) {
            Ok(number) => (number, true),
            Err(free) => {
                let number = store.add(name);
                self.slots[free] = u64::from(hash) << 32 | u64::from(number);
                self.len += 1;
                (number, false)
            }
        }
    }

    /// The number that has this hash and passes the test, or else the slot for it.
    #[inline(always)]
    fn probe(&self, hash: u32, is_same: impl Fn(u32) -> bool) -> Result<u32, usize> {
        let mut at = self.home(hash);
        loop {
            match self.slots[at] {
                EMPTY => return Err(at),
                slot if hash_in(slot) == hash && is_same(slot as u32) => return Ok(slot as u32),
                _ => at = if at + 1 == self.slots.len() { 0 } else { at + 1 },
            }
        }
    }

    #[inline(always)]
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.slots.len() as u64) >> 32) as usize
    }
}

#[cfg(test)]
mod tests {
    use rustc_hash::FxHashSet;

    use super::*;

    impl NameStore for Vec<String> {
        fn name(&self, number: u32) -> &[u8] {
            self[number as usize].as_bytes()
        }

        fn add(&mut self, name: &str) -> u32 {
            self.push(name.to_owned());
            self.len() as u32 - 1
        }
    }

    #[test]
    fn many_names_at_once_get_the_numbers_that_each_gets_alone() {
        let mut rng = fastrand::Rng::with_seed(1);
        let names: Vec<String> = (0..600_000).map(|_| format!("n{}", rng.u32(..500_000))).collect();
        let (mut index, mut store, mut numbers) = (NameIndex::default(), Vec::new(), Vec::new());
        index.intern_all(&mut store, names.iter().map(String::as_str), |some| {
            numbers.extend_from_slice(some);
        });
        let hashes: FxHashSet<u32> = store.iter().map(|name| hash(name)).collect();
        assert!(hashes.len() < store.len(), "some hashes must collide");
        assert_eq!(store.len(), names.iter().collect::<FxHashSet<_>>().len());
        for (name, &number) in names.iter().zip(&numbers) {
            assert_eq!(&store[number as usize], name);
            assert_eq!(index.intern(&mut store, name), number);
        }

        index.retain(|number| number % 3 == 0);
        for (name, &number) in names.iter().zip(&numbers) {
            assert_eq!(index.find(&store, name), (number % 3 == 0).then_some(number));
        }
    }
}
