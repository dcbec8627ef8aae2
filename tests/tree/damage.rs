//! A damaged page could crash or hang a reader, or pass the check.

use atoll::error::SqlState;
use atoll::rtree::page::Header;
use atoll::rtree::{self, Block, Key, MemoryStore, PAGE_BYTES, Page, Tree};
use atoll::sphere::LonLat;
use fastrand::Rng;

use crate::world::{self, Row, seeds};

// From docs/format-index.md.
const COLUMNS: usize = 32;
const CHILDREN: usize = COLUMNS + 6 * 4 * 290;
const POINT_BLOCKS: usize = COLUMNS + 3 * 4 * 452;
const POINT_OFFSETS: usize = POINT_BLOCKS + 4 * 452;

const ROOT: Block = Tree::Points.root();

/// The bytes of an index with small pages, three levels or more of them, and its rows.
#[derive(Clone)]
struct Sample(Vec<u8>, Vec<Row>);

impl Sample {
    fn new() -> Self {
        let store = &MemoryStore::<6>::new(200);
        let rows = world::rows(&mut Rng::with_seed(3), 120);
        rtree::create(store);
        world::insert_all(store, &rows);
        Self(store.to_bytes(), rows)
    }

    fn page(&mut self, block: Block) -> &mut Page {
        &mut self.0.as_chunks_mut().0[block as usize]
    }

    fn header(&mut self, block: Block) -> Header {
        Header::read(self.page(block), block).unwrap()
    }

    fn edit_header(&mut self, block: Block, edit: impl FnOnce(&mut Header)) {
        let mut header = self.header(block);
        edit(&mut header);
        header.write(self.page(block));
    }

    fn set(&mut self, block: Block, at: usize, bytes: &[u8]) {
        self.page(block)[at..at + bytes.len()].copy_from_slice(bytes);
    }

    fn child(&mut self, parent: Block, slot: usize) -> Block {
        u32::from_le_bytes(self.page(parent)[CHILDREN..].as_chunks().0[slot])
    }

    fn first_leaf(&mut self) -> Block {
        let mut block = ROOT;
        while self.header(block).level > 0 {
            block = self.child(block, 0);
        }
        block
    }

    #[track_caller]
    fn is_refused(&self, block: Block, fault: &str, damage: impl FnOnce(&mut Self)) {
        let mut copy = self.clone();
        damage(&mut copy);
        let store: MemoryStore = MemoryStore::from_bytes(&copy.0, 0);
        let error = world::check(&store, &copy.1).unwrap_err();
        assert_eq!(error.state, SqlState::INDEX_CORRUPTED);
        assert!(
            error.message.ends_with(&format!("block {block}")),
            "{error}"
        );
        assert!(
            error.to_string().contains(fault) && error.to_string().contains("REINDEX"),
            "{error}"
        );
    }
}

#[test]
fn the_check_names_the_block_of_each_kind_of_damage() {
    let mut sound = Sample::new();
    rtree::exercise_pages(&sound.0).unwrap();
    let (inner, leaf) = (sound.child(ROOT, 0), sound.first_leaf());
    let end = (sound.0.len() / PAGE_BYTES) as Block;
    assert_ne!(inner, leaf);

    sound.is_refused(leaf, "not a tree page", |it| it.page(leaf).fill(0));
    sound.is_refused(leaf, "another block", |it| *it.page(leaf) = *it.page(inner));
    sound.is_refused(leaf, "number of entries", |it| {
        it.edit_header(leaf, |header| header.count = 453)
    });
    sound.is_refused(inner, "tree and level", |it| {
        it.edit_header(inner, |header| header.level += 1)
    });
    sound.is_refused(leaf, "tree and level", |it| {
        it.edit_header(leaf, |header| header.tree = Tree::Nulls)
    });
    sound.is_refused(leaf, "coordinates", |it| {
        it.set(leaf, COLUMNS, &f32::NAN.to_le_bytes())
    });
    sound.is_refused(leaf, "coordinates", |it| it.set(leaf, COLUMNS, &[0; 4000]));
    sound.is_refused(leaf, "within its box", |it| {
        // The sign bits, which send the first point to its antipode.
        (0..3).for_each(|axis| it.page(leaf)[COLUMNS + 4 * 452 * axis + 3] ^= 0x80);
    });
    sound.is_refused(leaf, "address", |it| it.set(leaf, POINT_OFFSETS, &[0, 0]));
    sound.is_refused(leaf, "address", |it| it.set(leaf, POINT_BLOCKS, &[255; 4]));
    sound.is_refused(inner, "address", |it| {
        it.set(inner, CHILDREN, &ROOT.to_le_bytes())
    });
    sound.is_refused(end, "ends before it", |it| {
        it.set(inner, CHILDREN, &end.to_le_bytes())
    });
    sound.is_refused(leaf, "right link", |it| {
        it.edit_header(leaf, |header| (header.stamp, header.right) = (1, end));
    });
    sound.is_refused(end, "No link", |it| {
        let copy = *it.page(leaf);
        it.0.extend(copy);
        it.set(end, 8, &end.to_le_bytes());
    });
    sound.is_refused(inner, "More than one link", |it| {
        for column in 0..7 {
            let at = COLUMNS + 4 * 290 * column;
            it.page(ROOT).copy_within(at..at + 4, at + 4);
        }
    });
}

#[test]
fn the_check_finds_rows_that_are_missing_moved_or_doubled() {
    let Sample(bytes, mut rows) = Sample::new();
    let store: &MemoryStore = &MemoryStore::from_bytes(&bytes, 10);
    let fault = |rows: &[Row]| world::check(store, rows).unwrap_err().to_string();
    let (row, key) = (world::row_id(500), world::point(LonLat::new(1.0, 2.0)));
    rows.push((row, key));
    assert!(fault(&rows).contains("No entry leads to the row at (5,1)"));
    rtree::insert(store, key, row, &[]).unwrap();
    world::check(store, &rows).unwrap();
    for other in [Key::Null, world::point(LonLat::new(1.0, 2.001))] {
        assert!(fault(&[(row, other)]).contains("does not match"));
    }
    rtree::insert(store, key, row, &[]).unwrap();
    assert!(fault(&rows).contains("not the only one"));
}

#[test]
fn right_links_in_a_ring_end_in_an_error() {
    let mut sample = Sample::new();
    let (first, second) = (sample.child(ROOT, 0), sample.child(ROOT, 1));
    for (block, right) in [(first, second), (second, first)] {
        sample.edit_header(block, |header| {
            (header.stamp, header.right) = (1 << 40, right)
        });
    }
    let store: MemoryStore = MemoryStore::from_bytes(&sample.0, 0);
    assert!(
        rtree::summarize(&store)
            .unwrap_err()
            .to_string()
            .contains("loop")
    );
    assert!(rtree::exercise_pages(&sample.0).is_err());
}

#[test]
fn a_newer_format_is_refused_by_its_number() {
    let mut sample = Sample::new();
    sample.set(0, 8, &7u32.to_le_bytes());
    let error = rtree::exercise_pages(&sample.0).unwrap_err();
    assert_eq!(
        (error.state, &*error.message),
        (SqlState::FEATURE_NOT_SUPPORTED, "has format version 7")
    );
}

#[test]
fn random_damage_gives_an_error_or_nothing() {
    let sound = Sample::new();
    let used: Vec<usize> = (0..sound.0.len())
        .filter(|&at| sound.0[at] != 0 || at % PAGE_BYTES < COLUMNS)
        .collect();
    let (seeds, mut refused) = (seeds(1500), 0);
    for seed in seeds.clone() {
        let random = &mut Rng::with_seed(seed);
        let mut bytes = sound.0.clone();
        for _ in 0..random.usize(1..6) {
            let value = if random.bool() {
                random.u8(..40)
            } else {
                random.u8(..)
            };
            bytes[*random.choice(&used).unwrap()] = value;
        }
        if random.u8(..10) == 0 {
            bytes.truncate(random.usize(..bytes.len()));
        }
        if let Err(error) = rtree::exercise_pages(&bytes) {
            assert!(error.to_string().contains("REINDEX"), "{error}");
            refused += 1;
        }
    }
    assert!(refused > seeds.end / 2, "only {refused} were refused");
}

#[test]
fn the_check_holds_rows_against_every_downlink_above_them() {
    let mut sound = Sample::new();
    let leaf = sound.first_leaf();
    assert_ne!(sound.child(ROOT, 0), leaf);
    // The first downlink of the root shrinks to one corner, and those below it stay.
    let corner: Vec<_> = (0..3).map(|axis| COLUMNS + 4 * 290 * axis).collect();
    for at in corner {
        sound.page(ROOT).copy_within(at..at + 4, at + 3 * 4 * 290);
    }
    let store: MemoryStore = MemoryStore::from_bytes(&sound.0, 0);
    let error = rtree::check_structure(&store).unwrap_err().to_string();
    assert!(error.contains("key ranges in block 1."), "{error}");
}
