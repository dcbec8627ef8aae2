//! The only way to make a value other than a point: every parser and constructor feeds it.
//!
//! It enforces what readers rely on: coordinates in range, closed rings, no edge between
//! antipodes, and the limits. It decides each ring's side and computes the box as it goes.

use smallvec::SmallVec;

use super::bounds::BoundsBuilder;
use super::header::Place;
use super::path::{HOLDS_REFERENCE, IS_FLIPPED};
use super::side::{self, Reading};
use super::{
    Coordinates, Header, Kind, Ordinates, Part, Role, Srid, Value, Vertex, limits, planar, range,
};
use crate::error::{Error, Result, SqlState};
use crate::interrupt;
use crate::sphere::LonLat;

/// How to read the rings and edges of an input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// A polygon's interior is on the left of each of its rings.
    pub oriented: bool,
    /// Edges are straight in longitude and latitude.
    pub planar: bool,
}

/// A value made from input, and what its author should be warned of.
#[derive(Debug)]
pub struct Parsed {
    pub value: Value,
    /// A ring from longitude -180 to 180 encloses something other than a flat map shows.
    pub is_misread: bool,
}

impl From<Value> for Parsed {
    fn from(value: Value) -> Self {
        Self {
            value,
            is_misread: false,
        }
    }
}

/// A shape that has been begun and not ended.
struct Open {
    kind: Kind,
    count: u32,
    count_at: usize,
}

pub struct Builder {
    options: Options,
    /// Its ordinates mean nothing until `knows_ordinates`.
    header: Header,
    knows_ordinates: bool,
    /// Whether it is fed by a parser, and so with rings that may have been meant otherwise.
    is_input: bool,
    is_misread: bool,
    body: Vec<u8>,
    open: SmallVec<[Open; 4]>,
    bounds: BoundsBuilder,
    /// Where the vertices of the unfinished path start in `body`.
    path_at: usize,
    needs_wrapping: bool,
    ewkb_bytes: usize,
    empty_points: usize,
    rings_seen: u32,
    /// The ring numbers of the input's mark that are still to come, the last first.
    mark: Option<Vec<u32>>,
}

impl Builder {
    pub fn new(options: Options) -> Self {
        Self {
            options,
            header: Header::of_point(None, Ordinates::XY, Srid::WGS84),
            knows_ordinates: false,
            is_input: true,
            is_misread: false,
            body: Vec::new(),
            open: SmallVec::new(),
            bounds: BoundsBuilder::default(),
            path_at: 0,
            needs_wrapping: false,
            // The SRID.
            ewkb_bytes: 4,
            empty_points: 0,
            rings_seen: 0,
            mark: None,
        }
    }

    /// For a value with neither Z nor M, made by us.
    pub fn of_srid(srid: Srid) -> Self {
        Self::like(&Header::of_point(None, Ordinates::XY, srid))
    }

    /// Reads the rings that are still to come with the interior on their left.
    pub fn set_oriented(&mut self) {
        self.options.oriented = true;
    }

    /// For a value with the ordinates and SRID of another.
    pub fn like(header: &Header) -> Self {
        let mut builder = Self::new(Options::default());
        builder.header = Header::of_point(None, header.ordinates, header.srid);
        (builder.knows_ordinates, builder.is_input) = (true, false);
        builder
    }

    pub fn set_srid(&mut self, srid: Srid) {
        self.header.srid = srid;
    }

    /// Flips these rings, counted from 1 through the whole value, whatever the options say.
    pub(crate) fn set_mark(&mut self, mut rings: Vec<u32>) {
        rings.reverse();
        self.mark = Some(rings);
    }

    pub fn ordinates(&self) -> Option<Ordinates> {
        self.knows_ordinates.then_some(self.header.ordinates)
    }

    /// Must come before the first vertex, and must always say the same.
    #[inline]
    pub fn set_ordinates(&mut self, ordinates: Ordinates) -> Result<()> {
        if self.knows_ordinates && self.header.ordinates != ordinates {
            let (old, new) = (self.header.ordinates.suffix(), ordinates.suffix());
            let message = format!("cannot mix XY{old} and XY{new} coordinates in one value");
            return Err(invalid(message).with_hint("Give every vertex the same ordinates."));
        }
        self.header.ordinates = ordinates;
        self.knows_ordinates = true;
        Ok(())
    }

    /// Starts the value, or a member of the collection that is open.
    pub fn begin(&mut self, kind: Kind) -> Result<()> {
        interrupt::check();
        if kind.is_collection() {
            limits::check_nesting(self.open.len() + 1)?;
        }
        // A WKB header and count. A point has no count.
        self.grow(0, if kind == Kind::Point { 5 } else { 9 })?;
        match self.open.last_mut() {
            None => self.header.kind = kind,
            Some(parent) => {
                parent.count += 1;
                match parent.kind.member() {
                    None => self.body.push(kind as u8),
                    Some(member) if member == kind => {}
                    Some(_) => {
                        let (outer, inner) = (parent.kind.name(), kind.name());
                        return Err(invalid(format!("a {outer} cannot hold a {inner}"))
                            .with_hint("Use a GeometryCollection for members of mixed kinds."));
                    }
                }
            }
        }
        self.open.push(Open {
            kind,
            count: 0,
            count_at: self.body.len(),
        });
        self.start_run();
        Ok(())
    }

    pub fn end(&mut self) -> Result<()> {
        let Open {
            kind,
            count,
            count_at,
        } = self.open.pop().expect("a shape is open");
        let count = match kind {
            Kind::Point | Kind::LineString if self.body.len() == self.path_at => {
                self.empty_points += usize::from(kind == Kind::Point);
                0
            }
            Kind::Point => self.end_path(Role::Point, None)?,
            Kind::LineString => self.end_path(Role::Line, None)?,
            _ => count,
        };
        self.body[count_at..][..4].copy_from_slice(&count.to_le_bytes());
        Ok(())
    }

    /// Starts a ring of the polygon that is open.
    pub fn begin_ring(&mut self) -> Result<()> {
        interrupt::check();
        self.grow(0, 4)?;
        self.start_run();
        Ok(())
    }

    /// Takes back a ring that got no vertices.
    pub(crate) fn drop_empty_ring(&mut self) {
        self.body.truncate(self.path_at - 4);
        self.ewkb_bytes -= 4;
    }

    /// Ends a ring, on the side that the options or the mark give.
    pub fn end_ring(&mut self) -> Result<()> {
        self.rings_seen += 1;
        let number = self.rings_seen;
        let marked = |rings: &mut Vec<u32>| rings.pop_if(|next| *next == number).is_some();
        let is_flipped = self.mark.as_mut().map(marked);
        self.end_ring_by(is_flipped.map(Reading::as_marked))
    }

    /// Ends a ring that encloses the reference point, or the other side.
    pub(crate) fn end_ring_holding(&mut self, holds_reference: bool) -> Result<()> {
        self.end_ring_by(Some(Reading::Holding(holds_reference)))
    }

    /// Ends a ring that is flipped or not as given, or else as the options say.
    pub(crate) fn end_ring_as(&mut self, is_flipped: Option<bool>) -> Result<()> {
        self.end_ring_by(is_flipped.map(Reading::as_marked))
    }

    fn end_ring_by(&mut self, reading: Option<Reading>) -> Result<()> {
        let polygon = self.open.last_mut().expect("a polygon is open");
        polygon.count += 1;
        let number = polygon.count;
        let role = if number == 1 { Role::Shell } else { Role::Hole };
        let word = self.end_path(role, reading);
        let word = word.map_err(|error| error.with_detail(format!("In ring {number}.")))?;
        self.body[self.path_at - 4..][..4].copy_from_slice(&word.to_le_bytes());
        Ok(())
    }

    /// Checks the limits and makes room, for a parser that knows how many vertices will come.
    #[inline]
    pub fn expect_vertices(&mut self, count: usize) -> Result<()> {
        let bytes = count.saturating_mul(self.header.ordinates.stride());
        let vertices = self.header.vertex_count().saturating_add(count);
        limits::check_size(vertices, self.ewkb_bytes.saturating_add(bytes))?;
        limits::reserve(&mut self.body, bytes + Header::MAX_LEN)
    }

    /// Adds a vertex to the point, line or ring that is open.
    #[inline]
    pub fn push(&mut self, vertex: Vertex) -> Result<()> {
        let vertex = range::check(vertex)?;
        let ordinates = self.header.ordinates;
        interrupt::check_at(self.header.vertex_count());
        self.grow(1, ordinates.stride())?;
        self.needs_wrapping |= vertex[0].abs() > 180.0;
        let [lon, lat, ..] = vertex.map(f64::to_le_bytes);
        self.body.extend_from_slice([lon, lat].as_flattened());
        for number in &vertex[2..ordinates.count()] {
            self.body.extend_from_slice(&number.to_le_bytes());
        }
        Ok(())
    }

    /// Adds many vertices, counting them against the limits at once.
    #[inline]
    pub fn extend(&mut self, vertices: impl ExactSizeIterator<Item = Vertex>) -> Result<()> {
        let (stride, start) = (self.header.ordinates.stride(), self.body.len());
        self.expect_vertices(vertices.len())?;
        self.grow(vertices.len() as u32, vertices.len() * stride)?;
        self.body.resize(start + vertices.len() * stride, 0);
        for (index, (place, vertex)) in self.body[start..]
            .chunks_exact_mut(stride)
            .zip(vertices)
            .enumerate()
        {
            interrupt::check_at(index);
            let vertex = range::check(vertex)?;
            self.needs_wrapping |= vertex[0].abs() > 180.0;
            for (bytes, number) in place.as_chunks_mut().0.iter_mut().zip(vertex) {
                *bytes = number.to_le_bytes();
            }
        }
        Ok(())
    }

    /// Adds a copy of `shape`, each ring enclosing what it did there. It must have at least the
    /// ordinates that were set.
    pub fn copy(&mut self, shape: Part) -> Result<()> {
        self.begin(shape.kind())?;
        for path in shape.paths() {
            if path.role.is_ring() {
                self.begin_ring()?;
                self.extend(path.coordinates.vertices())?;
                self.end_ring_as(Some(path.is_flipped))?;
            } else {
                self.extend(path.coordinates.vertices())?;
            }
        }
        shape.members().try_for_each(|member| self.copy(member))?;
        self.end()
    }

    pub fn finish(mut self) -> Result<Value> {
        if let Some(ring) = self.mark.and_then(|mut rings| rings.pop()) {
            return Err(invalid(format!("the mark cannot flip ring {ring}"))
                .with_detail(format!("The value has {} ring(s).", self.rings_seen))
                .with_hint("List rings in rising order, counting from 1 through the value."));
        }
        // WKB writes an EMPTY point as NaNs.
        let padding = self.empty_points * self.header.ordinates.stride();
        limits::check_size(0, self.ewkb_bytes + padding)?;
        if self.header.kind == Kind::Point {
            self.body.drain(..4);
        } else if self.header.dimension.is_some() {
            self.header.place = Place::Within(self.bounds.finish());
        }
        Value::assemble(&self.header, self.body)
    }

    pub fn finish_input(self) -> Result<Parsed> {
        let is_misread = self.is_misread;
        self.finish().map(|value| Parsed { value, is_misread })
    }

    /// Counts against the limits, and makes room for a vertex or for a member's kind and count.
    #[inline]
    fn grow(&mut self, vertices: u32, ewkb_bytes: usize) -> Result<()> {
        self.header.vertex_count += vertices;
        self.ewkb_bytes += ewkb_bytes;
        limits::check_size(self.header.vertex_count(), self.ewkb_bytes)?;
        limits::reserve(&mut self.body, ewkb_bytes)
    }

    /// Leaves room for the word that precedes every run of vertices, rings or members.
    fn start_run(&mut self) {
        self.body.extend_from_slice(&[0; 4]);
        self.path_at = self.body.len();
    }

    fn path(&self) -> Coordinates<'_> {
        Coordinates::new(&self.body[self.path_at..], self.header.ordinates)
    }

    /// Finishes the vertices since `path_at`, and returns the word that goes before them.
    fn end_path(&mut self, role: Role, reading: Option<Reading>) -> Result<u32> {
        check_form(role, self.path())?;
        if self.options.planar {
            self.densify()?;
        }
        let reading = match reading {
            Some(reading) => reading,
            None if !role.is_ring() => Reading::Default,
            None if self.options.oriented => Reading::Oriented {
                on_left: role == Role::Shell,
                flat_area: planar::signed_area(self.path().vertices()),
            },
            None if self.options.planar => Reading::Probed(planar::probe(self.path())),
            None => Reading::Default,
        };
        let may_mislead = self.is_input
            && matches!(reading, Reading::Default)
            && role.is_ring()
            && self.mark.is_none();
        let frame = may_mislead
            .then(|| planar::Frame::of(self.path()))
            .flatten();
        if std::mem::take(&mut self.needs_wrapping) {
            let stride = self.header.ordinates.stride();
            for vertex in self.body[self.path_at..].chunks_exact_mut(stride) {
                let lon = &mut vertex.as_chunks_mut().0[0];
                *lon = range::wrap(f64::from_le_bytes(*lon)).to_le_bytes();
            }
        }
        let path = Coordinates::new(&self.body[self.path_at..], self.header.ordinates);
        let span = self.bounds.add_path(path)?;
        self.header.dimension = self.header.dimension.max(Some(role.dimension()));
        let mut word = path.len() as u32;
        if role.is_ring() {
            let side = side::decide(path, &span, reading);
            self.is_misread |= frame
                .is_some_and(|frame| frame.differs_from(side::default_area(path, &span).abs()));
            self.bounds.add_region(role, path, &span, side);
            self.header.is_marked |= side.is_flipped;
            word |= u32::from(side.holds_reference) * HOLDS_REFERENCE;
            word |= u32::from(side.is_flipped) * IS_FLIPPED;
        }
        Ok(word)
    }

    fn densify(&mut self) -> Result<()> {
        let edges = self.path().vertices().zip(self.path().vertices().skip(1));
        let added: usize = edges.map(|(a, b)| planar::pieces(a, b) - 1).sum();
        if added == 0 {
            return Ok(());
        }
        self.expect_vertices(added)?;
        let mut drawn = Vec::new();
        limits::reserve(&mut drawn, self.body.len() - self.path_at)?;
        drawn.extend(self.body.drain(self.path_at..));
        let path = Coordinates::new(&drawn, self.header.ordinates);
        self.header.vertex_count -= path.len() as u32;
        self.ewkb_bytes -= drawn.len();
        self.push(path.vertex(0))?;
        for (a, b) in path.vertices().zip(path.vertices().skip(1)) {
            let mut vertices = planar::between(a, b).chain([b]);
            vertices.try_for_each(|vertex| self.push(vertex))?;
        }
        Ok(())
    }
}

fn check_form(role: Role, path: Coordinates) -> Result<()> {
    let (len, fewest) = (path.len(), role.fewest_vertices());
    if role.is_ring() && len > 0 {
        let ([lon, lat, ..], [end_lon, end_lat, ..]) = (path.vertex(0), path.vertex(len - 1));
        let ray = |lon, lat| LonLat::new(range::wrap(lon), lat).ray();
        if (lon, lat) != (end_lon, end_lat) && ray(lon, lat) != ray(end_lon, end_lat) {
            return Err(invalid("polygon ring is not closed")
                .with_detail(format!(
                    "It starts at ({lon} {lat}) and ends at ({end_lon} {end_lat})."
                ))
                .with_hint("Repeat the first vertex at the end of the ring."));
        }
    }
    match role {
        _ if len >= fewest => Ok(()),
        Role::Shell | Role::Hole => Err(invalid("polygon ring has fewer than 4 vertices")
            .with_hint("Give at least three corners, and repeat the first at the end.")),
        _ => Err(invalid("line has only one vertex")
            .with_hint("Give at least two vertices, or use a POINT.")),
    }
}

#[cold]
pub(crate) fn invalid(message: impl Into<String>) -> Error {
    Error::new(SqlState::INVALID_PARAMETER, message)
}
