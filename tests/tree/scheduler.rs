//! Runs threads one at a time, in an order that a seed decides, switching at every lock.

use std::cell::Cell;
use std::collections::HashMap;
use std::ops::Deref;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use atoll::rtree::ranges::Columns;
use atoll::rtree::{Block, MemoryLock, MemoryStore, Mode, Page, Store};
use fastrand::Rng;

/// The entries of a page, few enough that most inserts split one.
pub const MOST: usize = 4;

/// The most turns for which a standby's reader is paused: time for a page to live a few lives.
const LONGEST_PAUSE: u64 = 1500;

pub type Job<'a> = Box<dyn FnOnce(&Scheduled) + Send + 'a>;

struct Turns {
    random: Rng,
    running: usize,
    /// For each thread that has not ended, the lock that it waits for, if any.
    waiting: Vec<Option<Option<(Block, Mode)>>>,
    /// How often each thread is picked. Some crawl while others race.
    weights: Vec<u32>,
    /// The turns so far, and for each thread the turn until which it runs only if no other can.
    clock: u64,
    paused_until: Vec<u64>,
    holders: HashMap<Block, Vec<Mode>>,
    is_deadlocked: bool,
}

impl Turns {
    fn can_run(&self, thread: usize) -> bool {
        self.waiting[thread].is_some_and(|wanted| {
            wanted.is_none_or(|(block, mode)| {
                let mut held = self.holders.get(&block).into_iter().flatten();
                held.all(|&held| held == Mode::Shared && mode == Mode::Shared)
            })
        })
    }

    fn pick(&mut self) {
        self.clock += 1;
        let ready = (0..self.waiting.len()).filter(|&thread| self.can_run(thread));
        let pause = |thread: usize| self.paused_until[thread].saturating_sub(self.clock);
        let shortest = ready.clone().map(pause).min();
        let lots: Vec<usize> = ready
            .filter(|&thread| Some(pause(thread)) == shortest)
            .flat_map(|thread| std::iter::repeat_n(thread, self.weights[thread] as usize))
            .collect();
        match self.random.choice(lots) {
            Some(thread) => self.running = thread,
            None => self.is_deadlocked = self.waiting.iter().any(Option::is_some),
        }
    }
}

pub struct Scheduler<'a> {
    store: &'a MemoryStore<MOST>,
    turns: Mutex<Turns>,
    wakers: Vec<Condvar>,
}

impl Scheduler<'_> {
    pub fn run(store: &MemoryStore<MOST>, mut random: Rng, jobs: Vec<Job>) {
        let turns = Turns {
            weights: jobs.iter().map(|_| 1 << random.u32(..6)).collect(),
            random,
            running: 0,
            waiting: vec![Some(None); jobs.len()],
            clock: 0,
            paused_until: vec![0; jobs.len()],
            holders: HashMap::new(),
            is_deadlocked: false,
        };
        let scheduler = &Scheduler {
            store,
            turns: Mutex::new(turns),
            wakers: jobs.iter().map(|_| Condvar::new()).collect(),
        };
        std::thread::scope(|scope| {
            for (thread, job) in jobs.into_iter().enumerate() {
                scope.spawn(move || {
                    drop(scheduler.await_turn(scheduler.turns(), thread));
                    let view = Scheduled {
                        scheduler,
                        thread,
                        standby_since: Cell::new(None),
                    };
                    let outcome = catch_unwind(AssertUnwindSafe(|| job(&view)));
                    let mut turns = scheduler.turns();
                    turns.waiting[thread] = None;
                    scheduler.pass(&mut turns);
                    drop(turns);
                    outcome.unwrap_or_else(|panic| resume_unwind(panic));
                });
            }
        });
    }

    fn turns(&self) -> MutexGuard<'_, Turns> {
        self.turns.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn pass(&self, turns: &mut Turns) {
        turns.pick();
        match turns.is_deadlocked {
            true => self.wakers.iter().for_each(Condvar::notify_one),
            false => self.wakers[turns.running].notify_one(),
        }
    }

    fn await_turn<'a>(&self, turns: MutexGuard<'a, Turns>, thread: usize) -> MutexGuard<'a, Turns> {
        let woken = self.wakers[thread].wait_while(turns, |turns| {
            turns.running != thread && !turns.is_deadlocked
        });
        let turns = woken.unwrap_or_else(PoisonError::into_inner);
        assert!(!turns.is_deadlocked, "deadlock: {:?}", turns.waiting);
        turns
    }
}

/// One thread's view of the store.
pub struct Scheduled<'a> {
    scheduler: &'a Scheduler<'a>,
    thread: usize,
    standby_since: Cell<Option<u64>>,
}

impl Scheduled<'_> {
    /// Starts a query on a standby: no writer waits for it, and it is often paused.
    pub fn begin_on_standby(&self) {
        self.standby_since.set(Some(self.epoch()));
    }

    /// Lets others run until this thread is picked, and could have the lock that it wants.
    fn give_way(&self, wanted: Option<(Block, Mode)>) -> MutexGuard<'_, Turns> {
        let mut turns = self.scheduler.turns();
        turns.waiting[self.thread] = Some(wanted);
        if self.standby_since.get().is_some() && turns.random.u8(..16) == 0 {
            turns.paused_until[self.thread] = turns.clock + turns.random.u64(..LONGEST_PAUSE);
        }
        self.scheduler.pass(&mut turns);
        self.scheduler.await_turn(turns, self.thread)
    }

    fn acquire(&self, block: Block, mode: Mode) -> ScheduledLock<'_> {
        let mut turns = self.give_way(Some((block, mode)));
        turns.holders.entry(block).or_default().push(mode);
        ScheduledLock {
            lock: self.scheduler.store.lock(block, mode).unwrap(),
            scheduler: self.scheduler,
            block,
        }
    }
}

pub struct ScheduledLock<'a> {
    lock: MemoryLock<'a>,
    scheduler: &'a Scheduler<'a>,
    block: Block,
}

impl Deref for ScheduledLock<'_> {
    type Target = Page;

    fn deref(&self) -> &Page {
        &self.lock
    }
}

impl Drop for ScheduledLock<'_> {
    fn drop(&mut self) {
        self.scheduler
            .turns()
            .holders
            .entry(self.block)
            .or_default()
            .pop();
    }
}

impl Store for Scheduled<'_> {
    type Lock<'a>
        = ScheduledLock<'a>
    where
        Self: 'a;

    const MOST_ENTRIES: usize = MOST;

    fn blocks(&self) -> Block {
        self.scheduler.store.blocks()
    }

    fn lock_existing(&self, block: Block, mode: Mode) -> Option<ScheduledLock<'_>> {
        (block < self.blocks()).then(|| self.acquire(block, mode))
    }

    /// As in the server, others may get at the new block before its maker does.
    fn extend(&self) -> (Block, ScheduledLock<'_>) {
        let (block, _) = self.scheduler.store.extend();
        (block, self.acquire(block, Mode::Exclusive))
    }

    fn columns(&self) -> Columns {
        self.scheduler.store.columns()
    }

    fn epoch(&self) -> u64 {
        self.scheduler.store.epoch()
    }

    fn has_passed(&self, epoch: u64) -> bool {
        self.scheduler.store.has_passed(epoch)
    }

    fn may_hold_links_from(&self, epoch: u64) -> bool {
        self.standby_since.get().is_some_and(|since| since <= epoch)
    }

    fn offer(&self, block: Block) {
        self.scheduler.store.offer(block);
    }

    /// It must not wait: an offer may be stale, and its page by now above those that are held.
    fn take_offered(&self) -> Option<(Block, ScheduledLock<'_>)> {
        let mut turns = self.give_way(None);
        let (block, lock) = self.scheduler.store.take_offered()?;
        turns
            .holders
            .entry(block)
            .or_default()
            .push(Mode::Exclusive);
        let scheduler = self.scheduler;
        Some((
            block,
            ScheduledLock {
                lock,
                scheduler,
                block,
            },
        ))
    }

    fn write<'a, const N: usize>(
        &'a self,
        pages: [&mut ScheduledLock<'a>; N],
        edit: impl FnOnce([&mut Page; N]),
    ) {
        self.scheduler
            .store
            .write(pages.map(|page| &mut page.lock), edit);
    }
}
