//! Prepared windows, kept by content within a memory budget.
//!
//! A key holds a value's digest or, for a short value, its bytes, so an entry can never be stale.
//! A window starts *on trial*, on a small shelf. It moves to the rest of the budget only if a long
//! job has use for it, or if preparing it again would mean reading a large value whole. So lookups
//! leave memory flat, however many shapes they visit.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::prune::Window;

/// The shelf for windows on trial, if that is at most half of the budget.
const TRIAL_BYTES: usize = 8 << 20;
/// Preparing anything larger from all its bytes takes long enough to be worth keeping.
const QUICK_BYTES: usize = 64 << 10;
/// A transaction that has judged so many rows is a long job.
const LONG_JOB: u64 = 1024;
/// The two operands of a call, and as many for a second condition.
const IN_USE: usize = 4;

type Key = Rc<[u8]>;

struct Entry {
    window: Rc<Window>,
    bytes: usize,
    last_use: u64,
}

impl Entry {
    /// A window grows while it is used, so it is measured afterwards. The rest is the map's share.
    fn measure(&mut self, key: &Key) -> usize {
        self.bytes = self.window.memory() + key.len() + 4 * size_of::<Self>();
        self.bytes
    }
}

#[derive(Default)]
struct Shelf {
    entries: FxHashMap<Key, Entry>,
    bytes: usize,
}

impl Shelf {
    fn take(&mut self, key: &[u8]) -> Option<(Key, Rc<Window>)> {
        let (key, entry) = self.entries.remove_entry(key)?;
        self.bytes -= entry.bytes;
        Some((key, entry.window))
    }

    /// Changes each window that nobody is using.
    fn change_each(&mut self, change: impl Fn(&mut Window)) {
        let sizes = self.entries.iter_mut().map(|(key, entry)| {
            Rc::get_mut(&mut entry.window).into_iter().for_each(&change);
            entry.measure(key)
        });
        self.bytes = sizes.sum();
    }

    /// Frees a quarter more than is needed, so that it is seldom done. The lowest pages of
    /// directories go first, being the least likely to serve again, and then the least recently
    /// used windows.
    fn shrink_to(&mut self, budget: usize) {
        if self.bytes <= budget {
            return;
        }
        let goal = budget - budget / 4;
        for least in [4 << 10, 32 << 10, 256 << 10] {
            let is_sliced = |entry: &Entry| entry.window.shape().is_sliced();
            let sliced: usize = self
                .entries
                .values()
                .filter(|entry| is_sliced(entry))
                .map(|entry| entry.bytes)
                .sum();
            if self.bytes > goal && sliced > goal / 2 {
                self.change_each(|window| window.trim(least));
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
    Proven,
}

struct InUse {
    key: Key,
    window: Rc<Window>,
    standing: Standing,
}

#[derive(Default)]
pub struct Cache {
    /// The latest first. They stay whatever their size, or a window larger than the budget would
    /// be prepared again for every row.
    in_use: Vec<InUse>,
    on_trial: Shelf,
    proven: Shelf,
    clock: u64,
    /// The rows judged and the windows asked for since the cache was last settled.
    work: u64,
}

impl Cache {
    #[inline]
    pub fn get(&mut self, key: &[u8], budget: usize) -> Option<Rc<Window>> {
        self.work += 1;
        if let Some(at) = self.in_use.iter().position(|used| *used.key == *key) {
            self.in_use[..=at].rotate_right(1);
            return Some(self.in_use[0].window.clone());
        }
        let proven = self.proven.take(key).zip(Some(Standing::Proven));
        let ((key, window), standing) =
            proven.or_else(|| self.on_trial.take(key).zip(Some(Standing::Reused)))?;
        Some(self.start_using(
            InUse {
                key,
                window,
                standing,
            },
            budget,
        ))
    }

    /// `key` must not be there yet.
    pub fn insert(&mut self, key: &[u8], window: Window, budget: usize) -> Rc<Window> {
        let (key, window) = (key.into(), Rc::new(window));
        self.start_using(
            InUse {
                key,
                window,
                standing: Standing::New,
            },
            budget,
        )
    }

    /// Tells of rows that an index scan has judged.
    #[inline]
    pub fn note_rows(&mut self, rows: u64) {
        self.work += rows;
    }

    /// Ends a transaction: brings everything within the budget, the windows in use too.
    pub fn settle(&mut self, budget: usize) {
        for used in &mut self.in_use {
            Rc::get_mut(&mut used.window)
                .into_iter()
                .for_each(Window::rest);
        }
        if self.work >= LONG_JOB {
            self.proven.change_each(Window::rest);
        }
        self.shelve_all_but(0, budget);
        self.work = 0;
    }

    /// Lets go of all but the windows in use. It allocates nothing.
    pub fn give_up(&mut self) {
        (self.on_trial, self.proven) = Default::default();
    }

    fn start_using(&mut self, used: InUse, budget: usize) -> Rc<Window> {
        let window = used.window.clone();
        self.in_use.insert(0, used);
        self.shelve_all_but(IN_USE, budget);
        window
    }

    fn shelve_all_but(&mut self, kept: usize, budget: usize) {
        let is_long_job = self.work >= LONG_JOB;
        for InUse {
            key,
            mut window,
            standing,
        } in self.in_use.drain(kept.min(self.in_use.len())..).rev()
        {
            if !is_long_job {
                Rc::get_mut(&mut window).into_iter().for_each(Window::rest);
            }
            self.clock += 1;
            let mut entry = Entry {
                window,
                bytes: 0,
                last_use: self.clock,
            };
            let is_large = entry.measure(&key) > QUICK_BYTES;
            let is_proven = standing == Standing::Proven
                || (is_long_job && (is_large || standing == Standing::Reused))
                || (is_large && !entry.window.shape().is_sliced());
            let shelf = if is_proven {
                &mut self.proven
            } else {
                &mut self.on_trial
            };
            if entry.bytes <= budget {
                shelf.bytes += entry.bytes;
                shelf.entries.insert(key, entry);
            }
        }
        let in_use: usize = self.in_use.iter().map(|used| used.window.memory()).sum();
        self.on_trial.shrink_to(TRIAL_BYTES.min(budget / 2));
        self.proven
            .shrink_to(budget.saturating_sub(self.on_trial.bytes + in_use));
    }

    /// How many windows are kept, and their bytes.
    pub fn usage(&self) -> (usize, usize) {
        let in_use: usize = self.in_use.iter().map(|used| used.window.memory()).sum();
        let count = self.in_use.len() + self.on_trial.entries.len() + self.proven.entries.len();
        (count, in_use + self.on_trial.bytes + self.proven.bytes)
    }
}
