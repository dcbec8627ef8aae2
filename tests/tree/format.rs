//! The format of pages could change unnoticed, and leave stored indexes unreadable.

use atoll::rtree::filter::Match;
use atoll::rtree::page::Header;
use atoll::rtree::{self, Key, MemoryStore, Mode, PAGE_BYTES, RowId, Store, Tree};
use atoll::sphere::{Box3, Position};

use crate::world::{self, Row, Window};

/// Lines of `block offset: bytes`, with zeros everywhere else.
const SAMPLE: &str = include_str!("../../pg_test_data/index_pages_v1.txt");

fn sample_bytes() -> Vec<u8> {
    let mut bytes = vec![0; 7 * PAGE_BYTES];
    let lines = SAMPLE
        .lines()
        .filter_map(|line| line.split('#').next()?.split_once(':'));
    for (place, content) in lines {
        let (block, offset) = place.split_once(' ').unwrap();
        let [block, offset] = [block, offset].map(|number| number.trim().parse::<usize>().unwrap());
        let digits = content.replace(' ', "");
        for at in 0..digits.len() / 2 {
            bytes[block * PAGE_BYTES + offset + at] =
                u8::from_str_radix(&digits[2 * at..][..2], 16).unwrap();
        }
    }
    bytes
}

fn sample_rows() -> Vec<Row> {
    let row = |block, offset| RowId { block, offset };
    let shape = Box3 {
        min: [0.5, -0.25, 0.625],
        max: [0.75, 0.125, 0.875],
    };
    vec![
        (row(0, 1), Key::Point(Position([1.0, 0.0, 0.0]))),
        (row(0, 2), Key::Point(Position([0.0, -1.0, 0.0]))),
        (row(70_000, 291), Key::Point(Position([0.0, 0.0, 1.0]))),
        (row(1, 3), Key::Shape(shape)),
        (row(2, 4), Key::Empty),
        (row(3, 5), Key::Null),
        (row(3, 6), Key::Null),
    ]
}

#[test]
fn stored_pages_of_version_1_are_read() {
    let store: &MemoryStore = &MemoryStore::from_bytes(&sample_bytes(), 0);
    rtree::check_format(store).unwrap();
    world::check(store, &sample_rows()).unwrap();
    assert_eq!(
        rtree::summarize(store).unwrap().map(|tree| tree.entries),
        [3, 1, 1, 2]
    );

    let header = Header::read(&store.lock(5, Mode::Shared).unwrap(), 5).unwrap();
    let split = Header {
        columns: Default::default(),
        is_free: false,
        tree: Tree::Points,
        level: 0,
        count: 2,
        block: 5,
        right: 6,
        stamp: 2,
        counter: 1,
    };
    assert_eq!(header, split);
    let north = Box3 {
        min: [-1.0, -1.0, 0.8],
        max: [1.1; 3],
    };
    let rows = sample_rows();
    assert_eq!(
        Window::new(north).search(store),
        [(rows[3].0, Match::Maybe), (rows[2].0, Match::Yes)]
    );
}

#[test]
fn pages_are_written_as_they_were_stored() {
    let store: &MemoryStore = &MemoryStore::new(5);
    rtree::create(store);
    world::insert_all(store, &sample_rows());
    let (written, stored) = (store.to_bytes(), sample_bytes());
    // The sample's points are under an inner page, which so few would not need.
    // The metapage differs only in its version.
    assert!(written[..PAGE_BYTES] == [&stored[..8], &[2], &stored[9..PAGE_BYTES]].concat());
    for block in [2, 3, 4] {
        let page = block * PAGE_BYTES..(block + 1) * PAGE_BYTES;
        assert!(
            written[page.clone()] == stored[page],
            "block {block} differs"
        );
    }
}
