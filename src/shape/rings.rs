//! Which of a shape's rings enclose a place.

use smallvec::SmallVec;

use super::prepared::{Element, Shape};

/// The rings that enclose a place, in order.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Rings(SmallVec<[u32; 4]>);

impl Rings {
    /// `rings` must rise.
    pub fn new(rings: SmallVec<[u32; 4]>) -> Self {
        Self(rings)
    }

    /// Steps across an edge of `ring`.
    #[inline]
    pub fn toggle(&mut self, ring: u32) {
        match self.0.binary_search(&ring) {
            Ok(at) => drop(self.0.remove(at)),
            Err(at) => self.0.insert(at, ring),
        }
    }

    pub fn without(&self, ring: u32) -> Self {
        Self(self.iter().filter(|&other| other != ring).collect())
    }

    pub fn iter(&self) -> impl Iterator<Item = u32> {
        self.0.iter().copied()
    }

    /// The shells here that have none of their holes here.
    #[inline]
    pub fn polygons(&self, shape: &Shape) -> impl Iterator<Item = u32> {
        let is_hole_of =
            |ring: Option<&u32>, shell| ring.is_some_and(|&r| shape.strand(r).shell == shell);
        let rings = self.iter().enumerate();
        rings
            .filter(move |&(at, ring)| {
                shape.strand(ring).element == Element::Shell
                    && !is_hole_of(self.0.get(at + 1), ring)
            })
            .map(|(_, shell)| shell)
    }

    #[inline]
    pub fn is_area(&self, shape: &Shape) -> bool {
        self.polygons(shape).next().is_some()
    }
}
