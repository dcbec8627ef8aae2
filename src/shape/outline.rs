//! All of a value's vertices as rays, in chains and runs.

use std::ops::Range;

use smallvec::SmallVec;

use super::chain::{ChainId, EDGES_IN_RUN, Edge, Element, Listing, Run};
use super::rings::Rings;
use crate::error::Result;
use crate::geometry::{Geometry, Path, Role};
use crate::sphere::reference::crosses_way_to_reference;
use crate::sphere::{Box3, Extent, LonLat, Ray, Vec3};
use crate::{interrupt, memory};

/// A ring, a line or a set of points, and where it lies in its outline.
#[derive(Clone, Debug)]
pub struct Chain {
    pub id: ChainId,
    /// Holds its edges and, for a ring, all that it encloses.
    pub bounds: Box3,
    /// At least one: a chain with no extent has one edge with equal ends.
    pub edges: Range<u32>,
    pub(crate) holds_reference: bool,
    runs: Range<u32>,
}

#[derive(Default)]
pub struct Outline {
    /// No vertex repeats the one before, but in a chain with no extent.
    rays: Vec<Ray>,
    chains: Vec<Chain>,
    pub(super) listings: Vec<Listing>,
}

impl Outline {
    pub fn new(geometry: Geometry) -> Result<Self> {
        let mut builder = Builder::default();
        builder.outline.rays = memory::with_capacity(geometry.vertex_count() + 1);
        builder.outline.listings =
            memory::with_capacity(geometry.vertex_count() / EDGES_IN_RUN + 1);
        geometry.for_each_path(|path| builder.add(path))?;
        Ok(builder.finish())
    }

    /// Some of a value's paths, each hole after its shell.
    pub(super) fn of_paths<'a>(paths: impl Iterator<Item = Path<'a>>) -> Self {
        let mut builder = Builder::default();
        paths.for_each(|path| builder.add(path));
        builder.finish()
    }

    pub(super) fn of_point(point: LonLat) -> Self {
        let mut builder = Builder::default();
        builder.add_points(Element::Points, [(point.ray(), 0)].into_iter());
        builder.outline
    }

    /// In the order of their chains' numbers.
    pub fn chains(&self) -> &[Chain] {
        &self.chains
    }

    /// Every vertex, by number.
    #[inline]
    pub fn rays(&self) -> &[Ray] {
        &self.rays
    }

    pub fn vertices(&self, chain: &Chain) -> &[Ray] {
        let end = chain.edges.end + u32::from(chain.id.element.has_edges());
        &self.rays[chain.edges.start as usize..end as usize]
    }

    pub fn edges(&self, chain: &Chain) -> impl ExactSizeIterator<Item = Edge> + Clone + use<'_> {
        Run::new(chain.id, chain.edges.start, self.vertices(chain)).edges()
    }

    #[inline]
    pub(super) fn run(&self, listing: &Listing) -> Run<'_> {
        let rays = &self.rays[listing.first as usize..][..listing.vertices()];
        Run::new(listing.chain, listing.first, rays)
    }

    #[inline]
    pub(super) fn listings_of(&self, chain: &Chain) -> &[Listing] {
        &self.listings[chain.runs.start as usize..chain.runs.end as usize]
    }

    /// Whether one ring, read alone, encloses `point` once that is moved a little toward the
    /// reference point. It takes time linear in the ring.
    pub fn ring_encloses(&self, chain: &Chain, point: Ray) -> bool {
        self.encloses(chain, point, point.unit())
    }

    /// A run whose hull holds neither the point nor the reference point crosses the way between
    /// them as often, give or take an even number, as the chord between its ends.
    #[inline]
    pub(super) fn encloses(&self, chain: &Chain, point: Ray, unit: Vec3) -> bool {
        let near = Box3::between(unit, unit);
        let mut is_inside = chain.holds_reference;
        // The way leads north along a meridian. Few runs are on that, so it is asked first.
        let [x, y] = [point.0.x, point.0.y].map(|along| along as f32);
        for (step, listing) in self.listings_of(chain).iter().enumerate() {
            interrupt::check_at(step);
            let Box3 { min, max } = listing.bounds;
            let aside = (min[1] + max[1]) * x - (min[0] + max[0]) * y;
            let spread = (max[1] - min[1]) * x.abs() + (max[0] - min[0]) * y.abs();
            if aside.abs() > spread + 4e-6 || max[2] < near.min[2] {
                continue;
            }
            let rays = self.run(listing).rays;
            if listing.bounds.overlaps(&near) || listing.bounds.max[2] >= 1.0 {
                for ends in rays.windows(2) {
                    is_inside ^= crosses_way_to_reference(ends[0], ends[1], point);
                }
            } else {
                is_inside ^= crosses_way_to_reference(rays[0], rays[rays.len() - 1], point);
            }
        }
        is_inside
    }

    pub(super) fn reference_is_in_area(&self) -> bool {
        let around = self.chains.iter().filter(|chain| chain.holds_reference);
        around.map(|chain| chain.id).collect::<Rings>().is_area()
    }

    /// Boxes that together hold the shape: one for the parts in each octant of the globe.
    pub(super) fn parts(&self) -> SmallVec<[Box3; 1]> {
        let mut octants = [Box3::NOTHING; 8];
        let mut part = 0;
        for Chain { id, bounds, .. } in &self.chains {
            // A hole may stick out of its shell, so it counts too, with that shell.
            if id.element != Element::Hole {
                let signs = bounds.centre().map(|value| usize::from(value < 0.0));
                part = signs[0] * 4 + signs[1] * 2 + signs[2];
            }
            octants[part] = octants[part].union(bounds);
        }
        octants
            .into_iter()
            .filter(|octant| *octant != Box3::NOTHING)
            .collect()
    }

    /// A bit for each element that it has.
    pub(super) fn elements(&self) -> u8 {
        let bits = self.chains.iter().map(|chain| 1 << chain.id.element as u8);
        bits.fold(0, |all, bit| all | bit)
    }

    pub(super) fn memory(&self) -> usize {
        self.rays.capacity() * size_of::<Ray>()
            + self.chains.capacity() * size_of::<Chain>()
            + self.listings.capacity() * size_of::<Listing>()
    }
}

/// A vertex, and its position in the value.
type Placed = (Ray, u32);

#[derive(Default)]
struct Builder {
    outline: Outline,
    /// How many vertices the paths so far have had.
    position: u32,
    last_shell: u32,
    points: Vec<Placed>,
    line_ends: Vec<Placed>,
}

impl Builder {
    fn add(&mut self, path: Path) {
        interrupt::check();
        let coordinates = path.coordinates;
        let Some(last) = coordinates.len().checked_sub(1) else {
            return;
        };
        let start = self.position;
        self.position += coordinates.len() as u32;
        let position = |at: usize| start + at as u32;
        let placed = |at| (coordinates.get(at).ray(), position(at));
        let element = match path.role {
            Role::Point => return memory::push(&mut self.points, placed(0)),
            Role::Line => Element::Line,
            Role::Shell => Element::Shell,
            Role::Hole => Element::Hole,
        };
        if element == Element::Line {
            self.line_ends.extend([0, last].map(placed));
        }
        let mut chain = self.begin(element);
        let Outline { rays, listings, .. } = &mut self.outline;
        memory::reserve(rays, coordinates.len());
        let (mut whole, mut extent) = (Extent::default(), Extent::default());
        let mut listing = Listing {
            bounds: Box3::NOTHING,
            chain: chain.id,
            first: chain.edges.start,
            position: position(0),
            edges: 0,
            is_shared: false,
        };
        let mut end_run = |listing: &mut Listing, extent: &mut Extent| {
            memory::push(
                listings,
                Listing {
                    bounds: extent.hull_bounds(),
                    ..*listing
                },
            );
            whole.merge(&std::mem::take(extent));
            listing.first += u32::from(std::mem::take(&mut listing.edges));
        };
        for (at, (ray, unit)) in coordinates.rays_and_units().enumerate() {
            let is_repeat = at > 0 && rays.last() == Some(&ray);
            if !is_repeat {
                rays.push(ray);
                listing.edges += u8::from(at > 0);
            }
            extent.add(unit);
            if is_repeat || usize::from(listing.edges) == EDGES_IN_RUN {
                if listing.edges > 0 {
                    end_run(&mut listing, &mut extent);
                    extent.add(unit);
                }
                listing.position = position(at);
            }
        }
        if rays.len() == chain.edges.start as usize + 1 {
            rays.push(rays[rays.len() - 1]);
            (listing.edges, listing.position) = (1, position(0));
        }
        if listing.edges > 0 {
            end_run(&mut listing, &mut extent);
        }
        (chain.edges.end, chain.runs.end) = (listing.first, listings.len() as u32);
        (chain.bounds, chain.holds_reference) = (whole.hull_bounds(), path.holds_reference);
        if element.is_ring() && self.encloses_far_side(&chain) {
            chain.bounds = Box3::WHOLE;
        }
        memory::push(&mut self.outline.chains, chain);
    }

    fn begin(&mut self, element: Element) -> Chain {
        let Outline {
            rays,
            chains,
            listings,
        } = &self.outline;
        let [vertex, number, run] =
            [rays.len(), chains.len(), listings.len()].map(|len| len as u32);
        if element != Element::Hole {
            self.last_shell = number;
        }
        Chain {
            id: ChainId {
                number,
                shell: self.last_shell,
                element,
            },
            bounds: Box3::NOTHING,
            edges: vertex..vertex,
            holds_reference: false,
            runs: run..run,
        }
    }

    /// Whether a ring that fits in a hemisphere encloses what lies outside its hull.
    fn encloses_far_side(&self, ring: &Chain) -> bool {
        match ring.bounds.contains_point(Vec3::NORTH) {
            true => self
                .outline
                .ring_encloses(ring, Ray(-self.outline.vertices(ring)[0].0)),
            false => ring.holds_reference,
        }
    }

    fn add_points(&mut self, element: Element, points: impl Iterator<Item = Placed>) {
        let mut chain = self.begin(element);
        for (ray, position) in points {
            interrupt::check();
            let unit = ray.unit();
            let listing = Listing {
                bounds: Box3::between(unit, unit),
                chain: chain.id,
                first: chain.edges.end,
                position,
                edges: 1,
                is_shared: false,
            };
            memory::push(&mut self.outline.rays, ray);
            memory::push(&mut self.outline.listings, listing);
            chain.bounds = chain.bounds.union(&listing.bounds);
            chain.edges.end += 1;
            chain.runs.end += 1;
        }
        if !chain.edges.is_empty() {
            self.outline.chains.push(chain);
        }
    }

    /// Adds as one chain those of `points` whose number of repeats passes `keep`.
    fn add_scattered(
        &mut self,
        element: Element,
        mut points: Vec<Placed>,
        keep: fn(usize) -> bool,
    ) {
        points.sort_unstable_by(|a, b| {
            interrupt::check();
            a.0.order(&b.0).then(a.1.cmp(&b.1))
        });
        let kept = points
            .chunk_by(|a, b| a.0 == b.0)
            .filter(|repeats| keep(repeats.len()));
        self.add_points(element, kept.map(|repeats| repeats[0]));
    }

    fn finish(mut self) -> Outline {
        let points = std::mem::take(&mut self.points);
        self.add_scattered(Element::Points, points, |_| true);
        let line_ends = std::mem::take(&mut self.line_ends);
        self.add_scattered(Element::LineEnds, line_ends, |repeats| repeats % 2 == 1);
        self.outline
    }
}
