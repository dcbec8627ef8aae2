//! The connection's one cache, and the kinds of thing that it keeps.
//!
//! Shapes are kept under their content, so they cannot be stale. Facts are kept under a TOAST
//! pointer, and each use asks whether the pointer still names the same value.

use std::cell::RefCell;
use std::rc::Rc;

use super::sighting::Sighting;
use crate::error::Result;
use crate::geometry::Header;
use crate::pg::settings::cache_bytes;
use crate::pg::value::Toasted;
use crate::prune::Window;
use crate::query::{Cache, Cacheable};

/// Of the bytes in the TOAST table.
pub type Hash = [u8; 32];

/// A `geodetic` with its varlena header, in words for their alignment.
pub type Conversion = Rc<Vec<u32>>;

#[derive(Clone, Copy)]
enum Fact {
    Header(Header),
    Hash(Hash),
}

enum Item {
    Window(Rc<Window>),
    Conversion(Conversion),
    Fact(Box<(Fact, Sighting)>),
}

impl Cacheable for Item {
    fn memory(&self) -> usize {
        match self {
            Self::Window(window) => window.memory(),
            Self::Conversion(words) => size_of_val(words.as_slice()),
            Self::Fact(fact) => size_of_val(&**fact),
        }
    }

    fn window(&mut self) -> Option<&mut Rc<Window>> {
        match self {
            Self::Window(window) => Some(window),
            _ => None,
        }
    }
}

thread_local! {
    static CACHE: RefCell<Cache<Item>> = RefCell::default();
}

/// The first two bytes of a key, unless it is a small value's own bytes, which never start with 0.
#[derive(Clone, Copy)]
pub enum Space {
    Digest = 1,
    Conversion,
    Fact,
}

/// A key of `N` bytes, two more than its parts have.
#[inline]
pub fn key<const N: usize>(space: Space, parts: &[&[u8]]) -> [u8; N] {
    let (mut key, mut at) = ([0; N], 2);
    key[1] = space as u8;
    for part in parts {
        key[at..at + part.len()].copy_from_slice(part);
        at += part.len();
    }
    debug_assert_eq!(at, N);
    key
}

#[inline]
pub fn window(key: &[u8]) -> Option<Rc<Window>> {
    CACHE.with_borrow_mut(|cache| cache.get(key, cache_bytes())?.window().cloned())
}

pub fn keep_window(key: &[u8], window: Window) -> Rc<Window> {
    let window = Rc::new(window);
    keep(key, Item::Window(window.clone()));
    window
}

fn keep(key: &[u8], item: Item) {
    CACHE.with_borrow_mut(|cache| {
        cache.insert(key, item, cache_bytes());
    });
}

/// What one of PostGIS's values comes to as ours, made by `convert` if need be.
pub fn conversion(
    pointer: Toasted,
    convert: impl FnOnce() -> Result<Conversion>,
) -> Result<Conversion> {
    let hash = match fact(pointer) {
        Some(Fact::Hash(hash)) => hash,
        _ => {
            let hash = pointer.hash_as_stored();
            keep_fact(pointer, Fact::Hash(hash));
            hash
        }
    };
    conversion_of(hash, convert)
}

/// The same for a value that lies in memory, given the hash of its bytes.
pub fn conversion_of(
    hash: Hash,
    convert: impl FnOnce() -> Result<Conversion>,
) -> Result<Conversion> {
    let key: [u8; 34] = key(Space::Conversion, &[&hash]);
    let found = CACHE.with_borrow_mut(|cache| match cache.get(&key, cache_bytes())? {
        Item::Conversion(words) => Some(words.clone()),
        _ => None,
    });
    found.map_or_else(
        || convert().inspect(|words| keep(&key, Item::Conversion(words.clone()))),
        Ok,
    )
}

/// The header behind the pointer of a live datum, which `read` fetches if need be.
#[inline]
pub fn header(pointer: Toasted, read: impl FnOnce() -> Result<Header>) -> Result<Header> {
    match fact(pointer) {
        Some(Fact::Header(header)) => Ok(header),
        _ => read().inspect(|&header| keep_fact(pointer, Fact::Header(header))),
    }
}

#[inline]
fn fact_key(pointer: Toasted) -> [u8; 18] {
    key(Space::Fact, &[&pointer.bytes()])
}

#[inline]
fn fact(pointer: Toasted) -> Option<Fact> {
    CACHE.with_borrow_mut(|cache| match cache.get_small(&fact_key(pointer))? {
        Item::Fact(known) => known.1.renew(pointer).then_some(known.0),
        _ => None,
    })
}

fn keep_fact(pointer: Toasted, fact: Fact) {
    let item = Item::Fact(Box::new((fact, Sighting::now())));
    CACHE.with_borrow_mut(|cache| cache.insert_small(&fact_key(pointer), item, cache_bytes()));
}

#[inline]
pub fn note_rows_judged(rows: u64) {
    CACHE.with_borrow_mut(|cache| cache.note_rows(rows));
}

/// How many prepared shapes this connection keeps, and the bytes of all that it keeps.
pub fn cache_usage() -> (usize, usize) {
    CACHE.with_borrow_mut(Cache::usage)
}

/// The cache may be in the middle of a change: in the allocator, or when a connection is
/// terminated, which ends its transaction without unwinding.
fn unless_busy(change: impl FnOnce(&mut Cache<Item>)) {
    let _ = CACHE.try_with(|cache| cache.try_borrow_mut().map(|mut cache| change(&mut cache)));
}

/// Frees all that is not in use.
pub fn give_up_cache() {
    unless_busy(Cache::give_up);
}

/// Brings the cache within its budget. An error after a commit would stop the server, so if that
/// runs out of memory the cache is emptied instead.
pub fn end_transaction() {
    let trim = || unless_busy(|cache| cache.end_transaction(cache_bytes()));
    if std::panic::catch_unwind(trim).is_err() {
        unless_busy(|cache| *cache = Cache::default());
    }
}
