//! An R-tree in pages. `README.md` beside this file gives the invariants and the lock order.

pub mod filter;

mod entry;
mod extent;
mod store;

mod node;
pub mod page;
pub mod ranges;

mod cover;
mod groups;
mod meta;

mod pack;
mod sort;

mod choose;
mod insert;
mod split;

mod nearest;
mod search;
mod walk;

mod check;
mod marks;
mod vacuum;

mod exercise;
mod memory;

pub use check::{RowCheck, Summary, check_structure, summarize};
pub use entry::{Key, RowId, Tree};
pub use exercise::exercise_pages;
pub use insert::insert;
pub use marks::{Leaf, mark_dead};
pub use memory::{MemoryLock, MemorySpill, MemoryStore};
pub use meta::{FORMAT_VERSION, check_format, create};
pub use nearest::{Nearest, Neighbour};
pub use pack::Loader;
pub use search::{Found, Hit, Scope, Search};
pub use sort::{CHUNK_BYTES, Feed, Spill};
pub use store::{Block, Mode, PAGE_BYTES, Page, Patch, Store, damaged};
pub use vacuum::{Swept, vacuum};
pub use walk::{Sieve, Visit};
