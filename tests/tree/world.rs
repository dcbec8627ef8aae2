//! Seeded rows, a window and an origin simple enough to answer by brute force.

use atoll::rtree::filter::{BoxColumns, Filter, Match, PositionColumns, Ruler};
use atoll::rtree::{self, Found, Key, Loader, MemorySpill, Nearest, RowId, Scope, Search, Store};
use atoll::sphere::{Box3, LonLat, Position, Vec3};
use fastrand::Rng;

pub type Row = (RowId, Key);

/// How many seeds to try: twenty times as many under `make soak`.
pub fn seeds(quick: u64) -> std::ops::Range<u64> {
    let soak =
        std::env::var_os("ATOLL_SOAK").is_some_and(|value| !value.is_empty() && value != "0");
    0..if soak { 20 * quick } else { quick }
}

pub fn row_id(number: usize) -> RowId {
    RowId {
        block: (number / 100) as u32,
        offset: (number % 100) as u16 + 1,
    }
}

/// Anywhere, but often at a pole, on the 180th meridian or on the same spot as others.
pub fn place(random: &mut Rng) -> LonLat {
    let (lon, lat) = (random.f64() * 360.0 - 180.0, random.f64() * 180.0 - 90.0);
    match random.u8(..8) {
        0 => LonLat::new(lon, (90.0 - random.f64()).copysign(lat)),
        1 => LonLat::new((180.0 - random.f64()).copysign(lon), lat),
        2 => LonLat::new(24.0, 60.0),
        _ => LonLat::new(lon, lat),
    }
}

pub fn point(place: LonLat) -> Key {
    Key::Point(Position::of(place))
}

pub fn box_around(place: LonLat, chord: f64) -> Box3 {
    Position::of(place).bounds().grown(chord)
}

pub fn key(random: &mut Rng) -> Key {
    match random.u8(..10) {
        0 => Key::Null,
        1 => Key::Empty,
        2..5 => Key::Shape(box_around(place(random), random.f64().powi(8))),
        _ => point(place(random)),
    }
}

pub fn rows(random: &mut Rng, count: usize) -> Vec<Row> {
    (0..count)
        .map(|number| (row_id(number), key(random)))
        .collect()
}

pub fn bounds(key: Key) -> Option<Box3> {
    match key {
        Key::Point(position) => Some(position.bounds()),
        Key::Shape(bounds) => Some(bounds),
        Key::Empty | Key::Null => None,
    }
}

pub fn load(store: &impl Store, rows: &[Row], fill_percent: usize) {
    let mut loader = Loader::<_>::new(store.columns(), MemorySpill::default(), 0);
    rows.iter()
        .for_each(|&(row, key)| loader.push(key, row, &[]));
    loader.finish(store, fill_percent, |_| {}).unwrap();
}

pub fn insert_all(store: &impl Store, rows: &[Row]) {
    rows.iter()
        .for_each(|&(row, key)| rtree::insert(store, key, row, &[]).unwrap());
}

/// Verifies the structure, and that each of `rows` has its one entry.
pub fn check(store: &impl Store, rows: &[Row]) -> atoll::error::Result<()> {
    let mut check = rtree::RowCheck::<MemorySpill>::start(store, Default::default(), 0)?;
    rows.iter()
        .for_each(|&(row, key)| check.expect(key, row, &[]));
    check.finish()
}

fn each_box(boxes: BoxColumns) -> impl Iterator<Item = Box3> {
    (0..boxes.min[0].len()).map(move |slot| Box3 {
        min: boxes.min.map(|column| column[slot]),
        max: boxes.max.map(|column| column[slot]),
    })
}

fn each_position(PositionColumns(at): PositionColumns) -> impl Iterator<Item = Box3> {
    each_box(BoxColumns { min: at, max: at }).map(|at| Position(at.min).bounds())
}

/// Accepts the boxes within it, and leaves undecided those that cross its edge.
pub struct Window {
    pub bounds: Box3,
    /// The leaves that were judged entry by entry, or accepted whole.
    pub leaves: usize,
}

impl Window {
    pub fn new(bounds: Box3) -> Self {
        Self { bounds, leaves: 0 }
    }

    pub fn random(random: &mut Rng) -> Self {
        Self::new(box_around(place(random), 1.5 * random.f64().powi(3)))
    }

    pub fn judge(&self, bounds: Box3) -> Match {
        match (self.bounds.overlaps(&bounds), self.bounds.contains(&bounds)) {
            (false, _) => Match::No,
            (_, true) => Match::Yes,
            _ => Match::Maybe,
        }
    }

    fn judge_all(&self, boxes: impl Iterator<Item = Box3>, answers: &mut [Match]) {
        boxes
            .zip(answers)
            .for_each(|(bounds, answer)| *answer = self.judge(bounds));
    }

    /// The rows that are not ruled out, with their answers, in order.
    pub fn by_brute_force(&self, rows: &[Row]) -> Vec<(RowId, Match)> {
        let judged = rows
            .iter()
            .filter_map(|&(row, key)| Some((row, self.judge(bounds(key)?))));
        in_order(judged.filter(|&(_, answer)| answer != Match::No).collect())
    }

    pub fn search(&mut self, store: &impl Store) -> Vec<(RowId, Match)> {
        let mut search = Search::default();
        search.restart(Scope::of(self));
        in_order(self.run(store, &mut search))
    }

    pub fn run(&mut self, store: &impl Store, search: &mut Search) -> Vec<(RowId, Match)> {
        let (mut found, mut all) = (Found::default(), Vec::new());
        while search.next_leaf(store, self, &mut found).unwrap() {
            all.extend(found.certain.iter().map(|hit| (hit.row(), Match::Yes)));
            all.extend(found.undecided.iter().map(|hit| (hit.row(), Match::Maybe)));
        }
        all
    }
}

pub fn in_order(mut found: Vec<(RowId, Match)>) -> Vec<(RowId, Match)> {
    found.sort_by_key(|&(row, _)| row);
    found
}

impl Filter for Window {
    fn judge_subtrees(&mut self, boxes: BoxColumns, answers: &mut [Match]) {
        self.judge_all(each_box(boxes), answers);
    }

    fn judge_boxes(&mut self, boxes: BoxColumns, answers: &mut [Match]) {
        self.leaves += 1;
        self.judge_all(each_box(boxes), answers);
    }

    fn judge_positions(&mut self, positions: PositionColumns, answers: &mut [Match]) {
        self.leaves += 1;
        self.judge_all(each_position(positions), answers);
    }

    fn judge_empty(&self) -> Match {
        Match::No
    }

    fn note_subtree_rows(&mut self, _: usize) {
        self.leaves += 1;
    }
}

/// Ranks a box by its squared gap, which also stands in for metres.
pub struct Origin(pub Vec3);

impl Origin {
    /// Infinite for a row without a place.
    pub fn rank(&self, key: Key) -> f64 {
        bounds(key).map_or(f64::INFINITY, |bounds| bounds.gap_squared_to(self.0))
    }

    /// Every row in scope, as the tree lists them.
    pub fn list(
        &mut self,
        store: &impl Store,
        scope: Scope,
        window: &mut Window,
    ) -> Vec<(RowId, Match)> {
        let mut nearest = Nearest::default();
        nearest.restart(scope);
        std::iter::from_fn(|| {
            nearest
                .next_within(store, window, Some(self), None)
                .unwrap()
        })
        .map(|neighbour| (neighbour.row, neighbour.answer))
        .collect()
    }

    fn rank_all(&self, boxes: impl Iterator<Item = Box3>, ranks: &mut [f64]) {
        boxes
            .zip(ranks)
            .for_each(|(bounds, rank)| *rank = bounds.gap_squared_to(self.0));
    }
}

impl Ruler for Origin {
    fn rank_boxes(&mut self, boxes: BoxColumns, ranks: &mut [f64]) {
        self.rank_all(each_box(boxes), ranks);
    }

    fn rank_positions(&mut self, positions: PositionColumns, ranks: &mut [f64]) {
        self.rank_all(each_position(positions), ranks);
    }

    fn metres(&self, rank: f64) -> f64 {
        rank
    }
}
