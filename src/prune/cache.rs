//! Prepared windows, kept by content within a memory budget.
//!
//! A key is a value's digest or, for a short value, its bytes, so an entry can never be stale.
//! A small window starts *on trial*, in a sliver of the budget, and moves to the rest only if it
//! is asked for again later. So a stream of windows that are each used once leaves memory flat.

use std::collections::HashMap;
use std::rc::Rc;

use super::window::Window;

/// The part of the budget for windows on trial.
const TRIAL_SHARE: usize = 64;
/// Preparing anything larger takes long enough to be worth keeping on first sight.
const MAX_BYTES_ON_TRIAL: usize = 64 << 10;
/// The two operands of a call, and as many for a second condition.
const IN_USE: usize = 4;

type Key = Rc<[u8]>;

struct Entry {
    window: Rc<Window>,
    bytes: usize,
    last_use: u64,
}

#[derive(Default)]
struct Shelf {
    entries: HashMap<Key, Entry>,
    bytes: usize,
}

impl Shelf {
    fn take(&mut self, key: &[u8]) -> Option<(Key, Rc<Window>)> {
        let (key, entry) = self.entries.remove_entry(key)?;
        self.bytes -= entry.bytes;
        Some((key, entry.window))
    }

    /// Drops the least recently used, an eighth more than needed so that it is seldom done.
    fn shrink_to(&mut self, budget: usize) {
        if self.bytes <= budget {
            return;
        }
        let mut uses: Vec<_> = self
            .entries
            .values()
            .map(|entry| (entry.last_use, entry.bytes))
            .collect();
        uses.sort_unstable();
        let mut newest_dropped = 0;
        for (last_use, bytes) in uses {
            if self.bytes <= budget - budget / 8 {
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

struct InUse {
    key: Key,
    window: Rc<Window>,
    is_proven: bool,
}

#[derive(Default)]
pub struct Cache {
    /// The latest first. They stay whatever their size, or a window larger than the budget would
    /// be prepared again for every row.
    in_use: Vec<InUse>,
    on_trial: Shelf,
    proven: Shelf,
    clock: u64,
}

impl Cache {
    #[inline]
    pub fn get(&mut self, key: &[u8], budget: usize) -> Option<Rc<Window>> {
        if let Some(at) = self.in_use.iter().position(|used| *used.key == *key) {
            self.in_use[..=at].rotate_right(1);
            return Some(self.in_use[0].window.clone());
        }
        let (key, window) = self.proven.take(key).or_else(|| self.on_trial.take(key))?;
        Some(self.start_using(
            InUse {
                key,
                window,
                is_proven: true,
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
                is_proven: false,
            },
            budget,
        )
    }

    /// Brings everything within the budget, the windows in use too.
    pub fn settle(&mut self, budget: usize) {
        self.shelve_all_but(0, budget);
    }

    fn start_using(&mut self, used: InUse, budget: usize) -> Rc<Window> {
        let window = used.window.clone();
        self.in_use.insert(0, used);
        self.shelve_all_but(IN_USE, budget);
        window
    }

    fn shelve_all_but(&mut self, kept: usize, budget: usize) {
        for InUse {
            key,
            window,
            is_proven,
        } in self.in_use.drain(kept.min(self.in_use.len())..).rev()
        {
            // A window grows while it is used, so it is measured now. The rest is the maps' share.
            let bytes = window.memory() + key.len() + 4 * size_of::<Entry>();
            let is_proven = is_proven || bytes > MAX_BYTES_ON_TRIAL;
            let shelf = if is_proven {
                &mut self.proven
            } else {
                &mut self.on_trial
            };
            if bytes <= budget {
                self.clock += 1;
                shelf.bytes += bytes;
                let last_use = self.clock;
                shelf.entries.insert(
                    key,
                    Entry {
                        window,
                        bytes,
                        last_use,
                    },
                );
            }
        }
        let in_use: usize = self.in_use.iter().map(|used| used.window.memory()).sum();
        self.on_trial.shrink_to(budget / TRIAL_SHARE);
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
