//! Values: the stored form, the formats in and out, constructors and measures.
//!
//! Whatever makes a [`Value`] has checked it: coordinates are in range, rings are closed, no edge
//! joins antipodes, and the [`limits`] hold. Polygons need not be valid by the OGC's rules.
//! [`Geometry`] reads one in place, and [`Header`] reads its first bytes alone.

mod bounds;
mod builder;
pub mod compose;
mod ewkb;
mod header;
mod hemisphere;
mod identity;
mod kind;
pub mod limits;
pub mod measure;
mod path;
mod planar;
mod range;
mod read;
mod regions;
mod side;
mod srid;
mod typmod;
mod value;
mod view;
pub mod write;

pub use builder::{Builder, Options};
pub use header::{Digest, Header};
pub use kind::{Kind, Ordinates};
pub use path::{Coordinates, Path, Role, Vertex};
pub use read::{Feature, for_each_feature, parse_geojson, parse_hex_point, parse_text, parse_wkb};
pub use regions::{circle, viewport};
pub use srid::Srid;
pub use typmod::Typmod;
pub use value::{Value, point};
pub use view::{Geometry, Shape};
