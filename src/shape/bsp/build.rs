//! Building the tree: cutting the globe into cells until each lists few of a shape's edges.
//!
//! Each cut is a great circle, so cells are convex. Most cuts halve a sample of the cell's runs
//! across its longest side. Where that would cross many edges, as in a comb, cuts along edges and
//! through their ends are tried too. Edges that cross each other too often to be separated stay
//! together in one large leaf.

use smallvec::SmallVec;

use super::page::usual_anchor;
use super::piece::{MAX_DEPTH, Piece, REACH, heights_of};
use super::write::{Built, Cover, Enclosing, Writer, Written};
use crate::geometry::Coordinates;
use crate::shape::chain::{ChainId, Listing};
use crate::shape::outline::Outline;
use crate::shape::rings::Rings;
use crate::shape::way::Way;
use crate::sphere::{Arc, Box3, Extent, Ray, Vec3};
use crate::{interrupt, memory};

/// The sizes at which shapes are divided. Tests lower them, so that small shapes get cells too.
#[derive(Clone, Copy, Debug)]
pub struct Grain {
    /// A value of more bytes gets a tree. Any that fits a B-tree's entry has fewer.
    pub small_bytes: usize,
    pub leaf_edges: usize,
    pub page_bytes: usize,
}

impl Grain {
    pub const USUAL: Self = Self {
        small_bytes: 8192,
        leaf_edges: 128,
        page_bytes: 3900,
    };
    pub const FINEST: Self = Self {
        small_bytes: 0,
        leaf_edges: 2,
        page_bytes: 200,
    };
}

/// The first three cuts, which leave octants. They are tilted, so that no meridian lies on one.
const OCTANTS: [Vec3; 3] = [
    Vec3::new(6.0 / 7.0, 2.0 / 7.0, 3.0 / 7.0),
    Vec3::new(3.0 / 7.0, -6.0 / 7.0, -2.0 / 7.0),
    Vec3::new(2.0 / 7.0, 3.0 / 7.0, -6.0 / 7.0),
];
/// An anchor is at least this far from each cut around it.
const CLEARANCE: f64 = 4.0 * REACH;
const SAMPLE: usize = 24;

/// The tree of an outline. Given the value's `vertices`, its leaves hold them.
pub fn build(outline: &Outline, vertices: Option<Coordinates>, grain: Grain) -> Built {
    let anchor = Ray((OCTANTS[0] + OCTANTS[1] + OCTANTS[2]).normalized());
    let unit = anchor.unit();
    let around = outline.chains().iter().filter(|chain| {
        chain.id.element.is_ring()
            && chain.bounds.contains_point(unit)
            && outline.ring_encloses(chain, anchor)
    });
    let region = Region {
        items: memory::collect(0..outline.listings.len() as u32),
        anchor,
        rings: around.map(|chain| chain.id).collect(),
        corners: SmallVec::new(),
        spare: 4 * outline.rays().len() + 64,
    };
    let mut divider = Divider {
        outline,
        grain,
        fragments: Vec::new(),
        cuts: Vec::new(),
        grazers: Vec::new(),
        writer: Writer::new(vertices, grain.page_bytes),
    };
    let root = divider.build(region, Cover::default());
    divider.writer.finish(root, outline)
}

type Corners = SmallVec<[Vec3; 8]>;

/// A cell that is being divided.
struct Region {
    /// Numbers of the outline's listings, and after those of the fragments.
    items: Vec<u32>,
    /// A point well inside the cell.
    anchor: Ray,
    /// Those that enclose the anchor, of the polygons that have an edge in the parent cell.
    rings: Rings,
    /// None until the cell is an octant.
    corners: Corners,
    /// How many more times edges may be listed twice. It bounds the tree's size.
    spare: usize,
}

/// Part of a run that a cut has crossed, and the piece of it if it is a shared edge.
type Fragment = (Listing, Piece);

struct Divider<'a> {
    outline: &'a Outline,
    grain: Grain,
    fragments: Vec<Fragment>,
    /// The inward normals of the cuts around the cell at hand.
    cuts: Vec<Vec3>,
    /// For each of those cuts, the shells of the polygons that graze it, in order.
    grazers: Vec<Vec<u32>>,
    writer: Writer<'a>,
}

impl Divider<'_> {
    #[inline]
    fn listing(&self, item: u32) -> &Listing {
        let whole = &self.outline.listings;
        whole
            .get(item as usize)
            .unwrap_or_else(|| &self.fragments[item as usize - whole.len()].0)
    }

    fn edges(&self, items: &[u32]) -> usize {
        items
            .iter()
            .map(|&item| usize::from(self.listing(item).edges))
            .sum()
    }

    /// The piece of a shared edge.
    fn piece(&self, item: u32) -> Piece {
        self.fragments[item as usize - self.outline.listings.len()].1
    }

    fn build(&mut self, mut region: Region, above: Cover) -> Written {
        interrupt::check();
        let rings = self.take_enclosing(&mut region);
        let is_clear = |shell| {
            self.grazers
                .iter()
                .all(|shells| shells.binary_search(&shell).is_err())
        };
        let cover = Cover {
            is_covered: above.is_covered || rings.is_area(),
            is_buried: above.is_buried || rings.polygons().any(is_clear),
        };
        let enclosing = (&rings, cover);
        let first_fragment = self.fragments.len();
        let Some((normal, grazers, [above, below])) = self.cut(&region) else {
            return self.leaf(region, enclosing);
        };
        drop(region);
        self.grazers.push(grazers);
        let children = [(normal, above), (-normal, below)].map(|(inward, half)| {
            self.cuts.push(inward);
            let child = self.build(half, cover);
            self.cuts.pop();
            child
        });
        self.grazers.pop();
        self.fragments.truncate(first_fragment);
        self.writer.fork(enclosing, normal, children)
    }

    /// Takes out the rings of polygons that have no edge here. They enclose all of the cell.
    fn take_enclosing(&self, region: &mut Region) -> Rings {
        let mut absent: SmallVec<[(u32, bool); 4]> =
            region.rings.iter().map(|ring| (ring.shell, true)).collect();
        absent.dedup();
        let mut left = absent.len();
        let find = |absent: &[(u32, bool)], shell| absent.binary_search_by_key(&shell, |own| own.0);
        for &item in &region.items {
            if left == 0 {
                break;
            }
            if let Ok(at) = find(&absent, self.listing(item).chain.shell) {
                left -= usize::from(std::mem::take(&mut absent[at].1));
            }
        }
        let is_absent = |ring: &ChainId| find(&absent, ring.shell).is_ok_and(|at| absent[at].1);
        let enclosing = region.rings.iter().filter(is_absent).collect();
        region.rings = region
            .rings
            .iter()
            .filter(|ring| !is_absent(ring))
            .collect();
        enclosing
    }

    fn leaf(&mut self, region: Region, enclosing: Enclosing) -> Written {
        let mut listings = memory::collect(region.items.iter().map(|&item| *self.listing(item)));
        listings.sort_unstable_by_key(|listing| listing.first);
        // The two halves of an edge longer than a quarter circle.
        listings.dedup_by(|next, kept| {
            let is_same = next.first == kept.first;
            if is_same {
                kept.bounds = kept.bounds.union(&next.bounds);
            }
            is_same
        });
        let bounds = listings
            .iter()
            .fold(Box3::NOTHING, |all, one| all.union(&one.bounds));
        let middle = (!listings.is_empty())
            .then(|| usual_anchor(&bounds))
            .flatten();
        let anchor = middle
            .filter(|&middle| self.is_clear(middle))
            .map_or(region.anchor, Ray);
        let rings = self.rings_at(&region, anchor);
        self.writer
            .leaf(enclosing, bounds, (anchor, &rings), &listings)
    }

    fn is_clear(&self, point: Vec3) -> bool {
        self.cuts.iter().all(|cut| cut.dot(point) > CLEARANCE)
    }

    /// The rings around another point of the region.
    fn rings_at(&self, region: &Region, point: Ray) -> Rings {
        if point == region.anchor {
            return region.rings.clone();
        }
        let way = Way::new(region.anchor, point);
        let mut crossed = Vec::new();
        for (step, &item) in region.items.iter().enumerate() {
            interrupt::check_at(step);
            let listing = self.listing(item);
            if way.may_meet(&listing.bounds) && way.crosses_oddly(self.outline.run(listing)) {
                crossed.push((listing.first, listing.chain));
            }
        }
        crossed.sort_unstable();
        crossed.dedup();
        region
            .rings
            .iter()
            .chain(crossed.into_iter().map(|(_, ring)| ring))
            .collect()
    }

    /// The cut's normal, the shells that graze it, and the two halves.
    fn cut(&mut self, region: &Region) -> Option<(Vec3, Vec<u32>, [Region; 2])> {
        let depth = self.cuts.len();
        if region.items.is_empty() || depth == usize::from(MAX_DEPTH) {
            return None;
        }
        let edges = self.edges(&region.items);
        let (normal, corners) = match OCTANTS.get(depth) {
            Some(&normal) => (normal, [normal, -normal].map(|inward| self.octant(inward))),
            None if edges <= self.grain.leaf_edges => return None,
            None => {
                let normal = self.choose(&region.items)?;
                (
                    normal,
                    [normal, -normal].map(|inward| clipped(&region.corners, inward)),
                )
            }
        };
        let anchor = |side: usize| {
            let height = region.anchor.0.dot(normal);
            let inward = [1.0, -1.0][side];
            if height * inward > CLEARANCE {
                return Some(region.anchor);
            }
            let point = match depth < OCTANTS.len() {
                true => region.anchor.0 - normal * (2.0 * height),
                false => corners[side]
                    .iter()
                    .fold(Vec3::default(), |sum, &corner| sum + corner)
                    .direction()?,
            };
            (self.is_clear(point) && point.dot(normal) * inward > CLEARANCE).then_some(Ray(point))
        };
        let anchors = [anchor(0)?, anchor(1)?];
        let first_fragment = self.fragments.len();
        let (mut items, grazers) = self.sort_out(&region.items, normal);
        let counts = [self.edges(&items[0]), self.edges(&items[1])];
        let doubled = (counts[0] + counts[1]).saturating_sub(edges);
        if depth >= OCTANTS.len() && (doubled > region.spare || counts[0].max(counts[1]) >= edges) {
            self.fragments.truncate(first_fragment);
            return None;
        }
        // The octants are no choice, and must not leave long edges with nothing to spare.
        let spare = region.spare - if depth < OCTANTS.len() { 0 } else { doubled };
        let halves = [0, 1].map(|side| Region {
            items: std::mem::take(&mut items[side]),
            anchor: anchors[side],
            rings: self.rings_at(region, anchors[side]),
            corners: corners[side].clone(),
            spare: spare * counts[side] / (counts[0] + counts[1]),
        });
        Some((normal, grazers, halves))
    }

    /// The corners of the cell that a further cut leaves, once there are three cuts.
    fn octant(&self, inward: Vec3) -> Corners {
        match self.cuts[..] {
            [first, second] => Corners::from_slice(&[first, second, inward]),
            _ => Corners::new(),
        }
    }

    /// Of a few cuts, the one that best divides a sample of the edges.
    fn choose(&self, items: &[u32]) -> Option<Vec3> {
        let count = items.len().min(SAMPLE);
        let mut sample: SmallVec<[(Piece, u32); SAMPLE]> = SmallVec::new();
        for step in 0..count {
            // An uneven stride, which the laps of a track cannot fall in with.
            let jitter = step * 7919 % (items.len() / count);
            let item = items[step * items.len() / count + jitter];
            let listing = self.listing(item);
            match listing.is_shared {
                true => sample.push((self.piece(item), item)),
                false => {
                    let stride = if count < 4 { 1 } else { usize::MAX };
                    let edges = self.outline.run(listing).edges().step_by(stride);
                    sample.extend(
                        edges
                            .flat_map(|edge| Piece::of(edge.arc).take(1))
                            .map(|piece| (piece, item)),
                    );
                }
            }
        }
        let middle = |(Piece([from, to]), _): &(Piece, u32)| (*from + *to) * 0.5;
        let mut extent = Extent::default();
        sample.iter().for_each(|piece| extent.add(middle(piece)));
        let sides = extent.sides().to_array();
        let mut axes = [0, 1, 2];
        axes.sort_by(|&a, &b| sides[b].total_cmp(&sides[a]));
        let halving = |axis: usize| {
            let mut middles: SmallVec<[Vec3; SAMPLE]> = sample.iter().map(middle).collect();
            let half = middles.len() / 2;
            middles.sort_unstable_by(|a, b| a.to_array()[axis].total_cmp(&b.to_array()[axis]));
            let through = (middles[half] + middles[half.saturating_sub(1)]).direction()?;
            let across = Vec3::AXIS_POINTS[2 * axis];
            let normal = (across - through * across.dot(through)).direction()?;
            (normal - through * normal.dot(through)).direction()
        };
        let along = |step: usize| {
            let listing = self.listing(sample[step * 5 % sample.len()].1);
            self.outline.run(listing).edges().next()?.arc.normal()
        };
        let through_ends = |step: usize| {
            let [a, b] = [step * 3, step * 7 + 1].map(|at| sample[at % sample.len()].0.0[step % 2]);
            Arc::new(Ray(a), Ray(b)).normal()
        };
        let whole = sample.len() * sample.len();
        let mut best = (usize::MAX, None);
        let cuts = axes
            .into_iter()
            .map(halving)
            .chain((0..12).flat_map(|step| [along(step), through_ends(step)]));
        for normal in cuts.flatten() {
            let mut counts = [0; 2];
            for (piece, _) in &sample {
                let parts = piece.split(normal);
                (0..2).for_each(|side| counts[side] += usize::from(parts[side].is_some()));
            }
            let doubled = counts[0] + counts[1] - sample.len();
            let cost = counts[0] * counts[0] + counts[1] * counts[1] + doubled * sample.len() / 2;
            if cost < best.0 && counts[0].max(counts[1]) < sample.len().max(2) {
                best = (cost, Some(normal));
            }
            if best.0 <= whole * 2 / 3 {
                break;
            }
        }
        best.1
    }

    /// What is listed above a cut and below it, and the shells of the polygons that graze it.
    fn sort_out(&mut self, items: &[u32], normal: Vec3) -> ([Vec<u32>; 2], Vec<u32>) {
        let mut grazers = Vec::new();
        let mut sides = [0, 1].map(|_| memory::with_capacity(items.len() * 5 / 8 + 4));
        for (step, &item) in items.iter().enumerate() {
            interrupt::check_at(step);
            let (height, spread) = heights_of(&self.listing(item).bounds, normal);
            match height.abs() > spread {
                true => memory::push(&mut sides[usize::from(height < 0.0)], item),
                false => {
                    let chain = self.listing(item).chain;
                    if self.split(item, normal, &mut sides) && chain.element.is_ring() {
                        memory::push(&mut grazers, chain.shell);
                    }
                }
            }
        }
        grazers.sort_unstable();
        (sides, grazers)
    }

    /// Parts a run into stretches that stay on one side, and edges that both sides list.
    /// Tells whether it grazes the cut.
    fn split(&mut self, item: u32, normal: Vec3, sides: &mut [Vec<u32>; 2]) -> bool {
        let mut grazes = false;
        let listing = *self.listing(item);
        let mut parts: SmallVec<[(usize, Fragment); 4]> = SmallVec::new();
        let share = |listing: Listing, piece: Piece, parts: &mut SmallVec<_>| {
            for (side, part) in piece.split(normal).into_iter().enumerate() {
                let shared = |part: Piece| {
                    (
                        Listing {
                            bounds: part.bounds(),
                            is_shared: true,
                            ..listing
                        },
                        part,
                    )
                };
                parts.extend(part.map(|part| (side, shared(part))));
            }
        };
        if listing.is_shared {
            grazes = self.piece(item).grazes(normal);
            share(listing, self.piece(item), &mut parts);
        } else {
            let mut extent = Extent::default();
            for (step, edge) in self.outline.run(&listing).edges().enumerate() {
                let alone = Listing {
                    first: edge.vertex,
                    position: listing.position + step as u32,
                    edges: 1,
                    ..listing
                };
                let pieces: SmallVec<[Piece; 2]> = Piece::of(edge.arc).collect();
                grazes |= pieces.iter().any(|piece| piece.grazes(normal));
                let side = match pieces[0].split(normal) {
                    [Some(_), None] if pieces.len() == 1 => 0,
                    [None, Some(_)] if pieces.len() == 1 => 1,
                    _ => {
                        pieces
                            .into_iter()
                            .for_each(|piece| share(alone, piece, &mut parts));
                        continue;
                    }
                };
                match parts.last_mut() {
                    Some((last, (run, _))) if *last == side && !run.is_shared => run.edges += 1,
                    _ => {
                        parts.push((side, (alone, pieces[0])));
                        extent = Extent::default();
                    }
                }
                pieces[0].0.iter().for_each(|&end| extent.add(end));
                let (_, (run, _)) = parts.last_mut().expect("the edge has a part");
                run.bounds = extent.hull_bounds();
            }
        }
        if let [(side, (only, _))] = parts[..]
            && only.is_shared == listing.is_shared
        {
            sides[side].push(item);
            return grazes;
        }
        for (side, fragment) in parts {
            sides[side].push((self.outline.listings.len() + self.fragments.len()) as u32);
            memory::push(&mut self.fragments, fragment);
        }
        grazes
    }
}

/// The part of a convex polygon that is above a plane.
fn clipped(corners: &[Vec3], normal: Vec3) -> Corners {
    let mut kept = Corners::new();
    for (&from, &to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
        let (a, b) = (from.dot(normal), to.dot(normal));
        if a >= 0.0 {
            kept.push(from);
        }
        if (a >= 0.0) != (b >= 0.0) {
            kept.push((from + (to - from) * (a / (a - b))).normalized());
        }
    }
    kept
}
