//! Shapes as the sources hold them. They are written without atoll's code, which is on trial.

use serde::Deserialize;

pub type Ring = Vec<[f64; 2]>;

#[derive(Clone, Deserialize)]
#[serde(tag = "type", content = "coordinates")]
pub enum Shape {
    Point([f64; 2]),
    Polygon(Vec<Ring>),
    MultiPolygon(Vec<Vec<Ring>>),
}

pub fn wrap(longitude: f64) -> f64 {
    longitude - 360.0 * (longitude / 360.0).round()
}

impl Shape {
    pub fn polygons(&self) -> &[Vec<Ring>] {
        match self {
            Shape::Point(_) => &[],
            Shape::Polygon(rings) => std::slice::from_ref(rings),
            Shape::MultiPolygon(polygons) => polygons,
        }
    }

    /// The same points of the globe in another value, which no cache can take for this one.
    pub fn twin(&self) -> Shape {
        let mut polygons = self.polygons().to_vec();
        for ring in polygons.iter_mut().flatten() {
            ring.remove(0);
            ring.push(ring[0]);
        }
        match self {
            Shape::Polygon(_) => Shape::Polygon(polygons.remove(0)),
            _ => Shape::MultiPolygon(polygons),
        }
    }

    pub fn hex_ewkb(&self) -> String {
        const HAS_SRID: usize = 0x2000_0000;
        let word = |bytes: &mut Vec<u8>, word: usize| bytes.extend((word as u32).to_le_bytes());
        let polygon = |bytes: &mut Vec<u8>, rings: &[Ring]| {
            word(bytes, rings.len());
            for ring in rings {
                word(bytes, ring.len());
                bytes.extend(ring.as_flattened().iter().flat_map(|x| x.to_le_bytes()));
            }
        };
        let start = |kind: usize| {
            let mut bytes = vec![1];
            word(&mut bytes, kind | HAS_SRID);
            word(&mut bytes, 4326);
            bytes
        };
        let mut bytes;
        match self {
            Shape::Point(position) => {
                bytes = start(1);
                bytes.extend(position.iter().flat_map(|x| x.to_le_bytes()));
            }
            Shape::Polygon(rings) => {
                bytes = start(3);
                polygon(&mut bytes, rings);
            }
            Shape::MultiPolygon(polygons) => {
                bytes = start(6);
                word(&mut bytes, polygons.len());
                for rings in polygons {
                    bytes.push(1);
                    word(&mut bytes, 3);
                    polygon(&mut bytes, rings);
                }
            }
        }
        faster_hex::hex_string_upper(&bytes)
    }

    /// WKT, with each coordinate written by `number`.
    pub fn wkt(&self, number: fn(f64) -> String) -> String {
        fn list<T>(items: &[T], item: impl Fn(&T) -> String) -> String {
            format!("({})", items.iter().map(item).collect::<Vec<_>>().join(","))
        }
        let position = |&[x, y]: &[f64; 2]| format!("{} {}", number(x), number(y));
        let polygon = |rings: &Vec<Ring>| list(rings, |ring| list(ring, position));
        match self {
            Shape::Point(point) => format!("POINT({})", position(point)),
            Shape::Polygon(rings) => format!("POLYGON{}", polygon(rings)),
            Shape::MultiPolygon(polygons) => format!("MULTIPOLYGON{}", list(polygons, polygon)),
        }
    }
}
