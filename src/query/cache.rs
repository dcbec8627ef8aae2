//! A connection's cache: a segmented LRU within one budget of memory.
//!
//! A new entry goes into the *probationary* segment, which is small. It moves to the *protected*
//! segment, which has the rest of the budget, only if a long transaction has use for it or if it
//! is slow to make again. So single lookups leave memory flat, however many shapes they visit.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::prune::Window;

/// The probationary segment, if that is at most half of the budget.
const PROBATION_BYTES: usize = 8 << 20;
/// Making anything larger from a whole value takes long enough to be worth keeping.
const QUICK_BYTES: usize = 64 << 10;
/// A transaction that has tested so many rows is a long one.
const LONG_TRANSACTION: u64 = 1024;
/// The two operands of a call, and as many for a second condition.
const IN_USE: usize = 4;

/// What the cache needs to know of the things that it keeps.
pub trait Cacheable {
    /// A window grows while it is used, so this is asked again afterwards.
    fn memory(&self) -> usize;

    /// The prepared shape that this is, if it is one.
    fn window(&mut self) -> Option<&mut Rc<Window>>;
}

impl Cacheable for Rc<Window> {
    fn memory(&self) -> usize {
        Window::memory(self)
    }

    fn window(&mut self) -> Option<&mut Rc<Window>> {
        Some(self)
    }
}

type Key = Rc<[u8]>;

struct Entry<T> {
    item: T,
    bytes: usize,
    last_use: u64,
}

impl<T: Cacheable> Entry<T> {
    fn measure(&mut self, key: &Key) -> usize {
        self.bytes = self.item.memory() + key.len() + 2 * size_of::<(Key, Self)>();
        self.bytes
    }

    /// Whether it was made from slices of a value, and so is quick to make again.
    fn is_sliced(&mut self) -> bool {
        self.item
            .window()
            .is_some_and(|window| window.shape().is_sliced())
    }
}

/// Changes an item if it is a window that nobody is using.
fn change_window(item: &mut impl Cacheable, change: impl FnOnce(&mut Window)) {
    if let Some(window) = item.window().and_then(Rc::get_mut) {
        change(window);
    }
}

struct Segment<T> {
    entries: FxHashMap<Key, Entry<T>>,
    bytes: usize,
}

impl<T> Default for Segment<T> {
    fn default() -> Self {
        Self {
            entries: FxHashMap::default(),
            bytes: 0,
        }
    }
}

impl<T: Cacheable> Segment<T> {
    fn take(&mut self, key: &[u8]) -> Option<(Key, T)> {
        let (key, entry) = self.entries.remove_entry(key)?;
        self.bytes -= entry.bytes;
        Some((key, entry.item))
    }

    fn put(&mut self, key: Key, entry: Entry<T>) {
        let bytes = entry.bytes;
        let replaced = self.entries.insert(key, entry);
        self.bytes = self.bytes + bytes - replaced.map_or(0, |old| old.bytes);
    }

    fn change_windows(&mut self, change: impl Fn(&mut Window)) {
        let sizes = self.entries.iter_mut().map(|(key, entry)| {
            change_window(&mut entry.item, &change);
            entry.measure(key)
        });
        self.bytes = sizes.sum();
    }

    /// Frees a quarter more than is needed, so that it is seldom done. The lowest slices of large
    /// shapes go first, being the least likely to serve again, and then the least recently used
    /// entries.
    fn shrink_to(&mut self, budget: usize) {
        if self.bytes <= budget {
            return;
        }
        let goal = budget - budget / 4;
        for least in [4 << 10, 32 << 10, 256 << 10] {
            let sliced: usize = self
                .entries
                .values_mut()
                .filter_map(|entry| entry.is_sliced().then_some(entry.bytes))
                .sum();
            if self.bytes > goal && sliced > goal / 2 {
                self.change_windows(|window| window.trim(least));
            }
        }
        let mut uses: Vec<_> = self
            .entries
            .values()
            .map(|entry| (entry.last_use, entry.bytes))
            .collect();
        uses.sort_unstable();
        let mut newest_dropped = 0;
        for (last_use, bytes) in uses {
            if self.bytes <= goal {
                break;
            }
            self.bytes -= bytes;
            newest_dropped = last_use;
        }
        self.entries
            .retain(|_, entry| entry.last_use > newest_dropped);
        if self.entries.len() < self.entries.capacity() / 8 {
            self.entries.shrink_to_fit();
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    New,
    Reused,
    Protected,
}

struct InUse<T> {
    key: Key,
    item: T,
    standing: Standing,
}

pub struct Cache<T = Rc<Window>> {
    /// The latest first. They stay whatever their size, or a shape larger than the budget would
    /// be prepared again for every row.
    in_use: Vec<InUse<T>>,
    probation: Segment<T>,
    protected: Segment<T>,
    clock: u64,
    /// The rows tested and the items asked for in this transaction.
    work: u64,
}

impl<T> Default for Cache<T> {
    fn default() -> Self {
        Self {
            in_use: Vec::new(),
            probation: Segment::default(),
            protected: Segment::default(),
            clock: 0,
            work: 0,
        }
    }
}

impl<T: Cacheable> Cache<T> {
    /// Finds an item, and counts it among the few that are in use.
    #[inline]
    pub fn get(&mut self, key: &[u8], budget: usize) -> Option<&mut T> {
        self.work += 1;
        if let Some(at) = self.in_use.iter().position(|used| *used.key == *key) {
            self.in_use[..=at].rotate_right(1);
            return Some(&mut self.in_use[0].item);
        }
        let protected = self.protected.take(key).zip(Some(Standing::Protected));
        let ((key, item), standing) =
            protected.or_else(|| self.probation.take(key).zip(Some(Standing::Reused)))?;
        Some(self.start_using(
            InUse {
                key,
                item,
                standing,
            },
            budget,
        ))
    }

    /// Adds an item that [`Self::get`] did not find.
    pub fn insert(&mut self, key: &[u8], item: T, budget: usize) -> &mut T {
        let (key, standing) = (key.into(), Standing::New);
        self.start_using(
            InUse {
                key,
                item,
                standing,
            },
            budget,
        )
    }

    /// Finds an item that [`Self::insert_small`] added.
    #[inline]
    pub fn get_small(&mut self, key: &[u8]) -> Option<&mut T> {
        let entry = self.probation.entries.get_mut(key)?;
        self.clock += 1;
        entry.last_use = self.clock;
        Some(&mut entry.item)
    }

    /// Adds or replaces an item that is too quick to make to displace one in use.
    pub fn insert_small(&mut self, key: &[u8], item: T, budget: usize) {
        let key = key.into();
        let entry = self.entry(&key, item);
        self.probation.put(key, entry);
        self.shrink_to(budget);
    }

    /// Tells of rows that an index scan has tested.
    #[inline]
    pub fn note_rows(&mut self, rows: u64) {
        self.work += rows;
    }

    /// Brings everything within the budget, the items in use too.
    pub fn end_transaction(&mut self, budget: usize) {
        for used in &mut self.in_use {
            change_window(&mut used.item, Window::rest);
        }
        if self.work >= LONG_TRANSACTION {
            self.protected.change_windows(Window::rest);
        }
        self.release_all_but(0, budget);
        self.work = 0;
    }

    /// Lets go of all but the items in use. It allocates nothing.
    pub fn give_up(&mut self) {
        (self.probation, self.protected) = Default::default();
    }

    /// How many prepared shapes are kept, and the bytes of all that is kept.
    pub fn usage(&mut self) -> (usize, usize) {
        let bytes = self.bytes_in_use() + self.probation.bytes + self.protected.bytes;
        let segments = [&mut self.probation, &mut self.protected].into_iter();
        let entries = segments.flat_map(|segment| segment.entries.values_mut());
        let in_use = self.in_use.iter_mut().map(|used| &mut used.item);
        let items = entries.map(|entry| &mut entry.item).chain(in_use);
        (items.filter_map(T::window).count(), bytes)
    }

    fn bytes_in_use(&self) -> usize {
        self.in_use.iter().map(|used| used.item.memory()).sum()
    }

    fn entry(&mut self, key: &Key, item: T) -> Entry<T> {
        self.clock += 1;
        let mut entry = Entry {
            item,
            bytes: 0,
            last_use: self.clock,
        };
        entry.measure(key);
        entry
    }

    fn start_using(&mut self, used: InUse<T>, budget: usize) -> &mut T {
        self.in_use.insert(0, used);
        self.release_all_but(IN_USE, budget);
        &mut self.in_use[0].item
    }

    fn release_all_but(&mut self, kept: usize, budget: usize) {
        let is_long = self.work >= LONG_TRANSACTION;
        while self.in_use.len() > kept
            && let Some(mut used) = self.in_use.pop()
        {
            if !is_long {
                change_window(&mut used.item, Window::rest);
            }
            let mut entry = self.entry(&used.key, used.item);
            let is_large = entry.bytes > QUICK_BYTES;
            let is_window = entry.item.window().is_some();
            let is_protected = used.standing == Standing::Protected
                || (is_long && (is_large || used.standing == Standing::Reused))
                || (is_large
                    && !entry.is_sliced()
                    && (is_window || used.standing == Standing::Reused));
            let segment = match is_protected {
                true => &mut self.protected,
                false => &mut self.probation,
            };
            if entry.bytes <= budget {
                segment.put(used.key, entry);
            }
        }
        self.shrink_to(budget);
    }

    fn shrink_to(&mut self, budget: usize) {
        self.probation.shrink_to(PROBATION_BYTES.min(budget / 2));
        let taken = self.probation.bytes + self.bytes_in_use();
        self.protected.shrink_to(budget.saturating_sub(taken));
    }
}
