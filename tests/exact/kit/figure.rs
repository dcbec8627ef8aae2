//! Shapes with their vertices on an integer grid.

use atoll::sphere::LonLat;

pub type Dot = [i64; 2];
pub type Path = Vec<Dot>;
/// A shell and its holes, each closed.
pub type Rings = Vec<Path>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Point,
    Line,
    Polygon,
    MultiPoint,
    MultiLine,
    MultiPolygon,
    Collection,
}

impl Kind {
    pub const ALL: [Self; 7] = [
        Self::Point,
        Self::Line,
        Self::Polygon,
        Self::MultiPoint,
        Self::MultiLine,
        Self::MultiPolygon,
        Self::Collection,
    ];

    fn name(self) -> &'static str {
        [
            "POINT",
            "LINESTRING",
            "POLYGON",
            "MULTIPOINT",
            "MULTILINESTRING",
            "MULTIPOLYGON",
            "GEOMETRYCOLLECTION",
        ][self as usize]
    }
}

/// A point, line or polygon has paths, and the other kinds have members. EMPTY has neither.
#[derive(Clone, Debug)]
pub struct Figure {
    pub kind: Kind,
    pub paths: Vec<Path>,
    pub members: Vec<Figure>,
}

impl Figure {
    pub fn simple(kind: Kind, paths: Vec<Path>) -> Self {
        Self {
            kind,
            paths,
            members: Vec::new(),
        }
    }

    pub fn multi(kind: Kind, members: Vec<Self>) -> Self {
        Self {
            kind,
            paths: Vec::new(),
            members,
        }
    }

    pub fn empty(kind: Kind) -> Self {
        Self::simple(kind, Vec::new())
    }

    pub fn polygon(rings: Rings) -> Self {
        Self::simple(Kind::Polygon, rings)
    }

    /// The points, lines and polygons that are not EMPTY.
    pub fn parts(&self) -> Vec<&Self> {
        let own = (!self.paths.is_empty()).then_some(self);
        own.into_iter()
            .chain(self.members.iter().flat_map(Self::parts))
            .collect()
    }

    pub fn all_paths(&self) -> impl Iterator<Item = &Path> {
        self.parts().into_iter().flat_map(|part| &part.paths)
    }

    pub fn dots(&self) -> impl Iterator<Item = Dot> {
        self.all_paths().flatten().copied()
    }

    pub fn edges(&self) -> impl Iterator<Item = [Dot; 2]> {
        self.all_paths().flat_map(|path| edges_of(path))
    }

    /// That of its highest kind of part.
    pub fn dimension(&self) -> u8 {
        self.parts()
            .iter()
            .map(|part| part.kind as u8)
            .max()
            .unwrap_or(0)
    }

    pub fn map_paths(&self, change: &impl Fn(&Path) -> Path) -> Self {
        Self {
            kind: self.kind,
            paths: self.paths.iter().map(change).collect(),
            members: self
                .members
                .iter()
                .map(|member| member.map_paths(change))
                .collect(),
        }
    }

    pub fn wkt(&self, place: &impl Fn(Dot) -> LonLat) -> String {
        format!("{} {}", self.kind.name(), self.body(place))
    }

    pub fn grid_wkt(&self) -> String {
        self.wkt(&|[x, y]| LonLat::new(x as f64, y as f64))
    }

    fn body(&self, place: &impl Fn(Dot) -> LonLat) -> String {
        let path = |path: &Path| path_text(path.iter().map(|&dot| place(dot)));
        match self.kind {
            _ if self.paths.is_empty() && self.members.is_empty() => "EMPTY".into(),
            Kind::Point | Kind::Line => path(&self.paths[0]),
            Kind::Polygon => listed(self.paths.iter().map(path)),
            Kind::Collection => listed(self.members.iter().map(|member| member.wkt(place))),
            _ => listed(self.members.iter().map(|member| member.body(place))),
        }
    }
}

pub fn listed(items: impl IntoIterator<Item = String>) -> String {
    format!("({})", items.into_iter().collect::<Vec<_>>().join(","))
}

pub fn path_text(vertices: impl IntoIterator<Item = LonLat>) -> String {
    listed(
        vertices
            .into_iter()
            .map(|at| format!("{:?} {:?}", at.lon, at.lat)),
    )
}

/// The edges that have a length.
pub fn edges_of(path: &[Dot]) -> impl Iterator<Item = [Dot; 2]> {
    path.windows(2)
        .map(|ends| [ends[0], ends[1]])
        .filter(|[from, to]| from != to)
}

pub fn closed(mut path: Path) -> Path {
    path.push(path[0]);
    path
}

pub fn rectangle([west, south]: Dot, [east, north]: Dot) -> Path {
    closed(vec![
        [west, south],
        [east, south],
        [east, north],
        [west, north],
    ])
}

pub fn minus(a: Dot, b: Dot) -> Dot {
    [a[0] - b[0], a[1] - b[1]]
}

pub fn cross(a: Dot, b: Dot) -> i64 {
    a[0] * b[1] - a[1] * b[0]
}

pub fn dot(a: Dot, b: Dot) -> i64 {
    a[0] * b[0] + a[1] * b[1]
}

pub fn lies_on([from, to]: [Dot; 2], at: Dot) -> bool {
    let (back, ahead) = (minus(from, at), minus(to, at));
    cross(back, ahead) == 0 && dot(back, ahead) <= 0
}

/// Positive for a ring that runs anticlockwise.
pub fn twice_area(ring: &[Dot]) -> i64 {
    edges_of(ring).map(|[from, to]| cross(from, to)).sum()
}

/// In lowest terms, with the sign kept.
pub fn reduced<const N: usize>(numbers: [i64; N]) -> [i64; N] {
    fn gcd(a: i64, b: i64) -> i64 {
        if b == 0 { a } else { gcd(b, a % b) }
    }
    let divisor = numbers
        .iter()
        .fold(0, |divisor, number| gcd(divisor, number.abs()));
    numbers.map(|number| number / divisor.max(1))
}

/// The same for `step` and its opposite.
pub fn slope(step: Dot) -> Dot {
    let [x, y] = reduced(step);
    [x, y].max([-x, -y])
}
