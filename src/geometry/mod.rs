//! Values: making them, reading them, and the bytes of their plain and packed forms.
//!
//! Whatever makes a [`Value`] has checked it: coordinates are in range, rings are closed, no edge
//! joins antipodes, and the [`limits`] hold. Polygons need not be valid by the OGC's rules.
//! [`Geometry`] reads a plain value in place, and [`Header`] reads the first bytes of any value.
//! Packing a large value needs its tree, and so is driven from [`crate::shape`].

pub(crate) mod bounds;
pub(crate) mod builder;
pub(crate) mod coding;
pub mod compose;
mod header;
pub(crate) mod hemisphere;
mod identity;
pub(crate) mod kind;
pub mod limits;
pub(crate) mod packed;
mod path;
pub(crate) mod planar;
mod range;
mod regions;
mod rewrite;
pub(crate) mod side;
pub(crate) mod srid;
mod typmod;
mod value;
mod view;

pub use builder::{Builder, Options, Parsed};
pub use header::{Digest, Header};
pub(crate) use header::{box_in_range, damaged};
pub use kind::{Kind, Ordinates};
pub(crate) use path::in_range;
pub use path::{Coordinates, Path, Role, Vertex};
pub use regions::{circle, viewport};
pub use srid::Srid;
pub use typmod::Typmod;
pub use value::{Value, point};
pub use view::{Geometry, Part};
