//! Repair by PostGIS's parameters, and by a value's structure of shells and holes.

use std::f64::consts::PI;

use super::overlay::{self, Fill, Operation, dissolve, make_valid};
use super::sketch::Sketch;
use crate::error::Result;
use crate::geometry::builder::invalid;
use crate::geometry::side::unit_edges;
use crate::geometry::{
    Builder, Geometry, Kind, Part, Path, Role, Srid, Value, compose, hemisphere,
};
use crate::interrupt;
use crate::relate::{self, Relation, first_flaw};
use crate::sphere::reference::winding_to_reference;
use crate::sphere::{Box3, Ray, Vec3};

#[derive(Clone, Copy, Debug, Default)]
pub struct Repair {
    pub is_by_structure: bool,
    /// Whether, by structure, a polygon with no area or a line with no length stays as what it is.
    pub keeps_collapsed: bool,
}

impl Repair {
    /// Reads text such as `method=structure keepcollapsed=false`.
    pub fn parse(text: &str) -> Result<Self> {
        let mut repair = Self::default();
        for word in text.split_ascii_whitespace() {
            interrupt::check();
            match word.to_ascii_lowercase().as_str() {
                "method=linework" => repair.is_by_structure = false,
                "method=structure" => repair.is_by_structure = true,
                "keepcollapsed=true" => repair.keeps_collapsed = true,
                "keepcollapsed=false" => repair.keeps_collapsed = false,
                _ => {
                    let shown: String = word.chars().take(40).collect();
                    return Err(invalid(format!("repair parameter {shown:?} is not supported"))
                        .with_hint("The parameters are method=linework or structure, and keepcollapsed=true or false."));
                }
            }
        }
        Ok(repair)
    }

    /// A valid value comes back as it is.
    pub fn apply(self, value: Geometry) -> Result<Value> {
        if !self.is_by_structure {
            return make_valid(value);
        }
        match first_flaw(value)? {
            None => Ok(value.to_value()),
            Some(_) => self.by_structure(value.whole()?, value.srid()),
        }
    }

    fn by_structure(self, part: Part, srid: Srid) -> Result<Value> {
        let mut sketch = Sketch::default();
        if part.kind() == Kind::GeometryCollection {
            // Its members may overlap, so each is repaired alone.
            let mut builder = Builder::of_srid(srid);
            builder.begin(part.kind())?;
            for member in part.members() {
                builder.copy(self.by_structure(member, srid)?.view().whole()?)?;
            }
            builder.end()?;
            return builder.finish();
        }
        for member in [part].into_iter().chain(part.members()) {
            let mut paths = member.paths();
            match paths.next() {
                Some(shell) if shell.role == Role::Shell => {
                    self.add_polygon(&mut sketch, shell, paths)?
                }
                Some(path) => self.add_point_or_line(&mut sketch, path),
                None => {}
            }
        }
        if matches!(part.kind(), Kind::Polygon | Kind::MultiPolygon)
            && sketch.parts().nth(1).is_some()
        {
            sketch = dissolve(sketch)?;
        }
        let repaired = sketch.to_value(srid, part.kind())?;
        match part.kind().is_collection() {
            true => compose::multi(&repaired.view()),
            false => Ok(repaired),
        }
    }

    fn add_point_or_line(self, sketch: &mut Sketch, path: Path) {
        let mut alone = Sketch::default();
        let thread = alone
            .add(Role::Line, false, path.coordinates.iter())
            .clone();
        if self.keeps_collapsed || path.role == Role::Point || !alone.is_point(&thread) {
            sketch.append(&alone, 0);
        }
    }

    fn add_polygon<'a>(
        self,
        sketch: &mut Sketch,
        shell: Path,
        holes: impl Iterator<Item = Path<'a>>,
    ) -> Result<()> {
        let mut area = enclosed_by(shell)?;
        if area.threads.is_empty() {
            self.keeps_collapsed
                .then(|| self.add_point_or_line(sketch, shell));
            return Ok(());
        }
        let (mut shape, mut voids) = (None, Sketch::default());
        for hole in holes {
            let (void, shape) = (
                enclosed_by(hole)?,
                shape.get_or_insert_with(|| area.shape(None)),
            );
            match relate::holds(Relation::Intersects, &void.shape(None), shape) {
                true => voids.append(&void, 0),
                false => sketch.append(&void, 0),
            }
        }
        if !voids.threads.is_empty() {
            area.append(&voids, 1);
            area = overlay::overlay(area, Operation::Difference, &Box3::WHOLE)?;
        }
        sketch.append(&area.only(|thread| thread.role.is_ring()), 0);
        Ok(())
    }
}

/// The places that a ring winds around, or all the others if it encloses its larger side.
fn enclosed_by(ring: Path) -> Result<Sketch> {
    let mut sketch = Sketch::default();
    sketch.add(Role::Shell, false, ring.coordinates.iter());
    let fill = Fill::Winding {
        at_reference: winding_at_reference(ring),
        is_inside: match ring.is_flipped {
            false => |winding| winding != 0,
            true => |winding| winding == 0,
        },
    };
    overlay::fill(&sketch, fill)
}

/// On a globe only differences of winding are given. A ring in a hemisphere winds around nothing
/// outside that. Any other has the least signed area that agrees with its default reading.
fn winding_at_reference(ring: Path) -> i32 {
    let more_than_at = |place: Vec3| {
        let edges = ring.coordinates.edges();
        edges
            .map(|(a, b)| winding_to_reference(a.ray(), b.ray(), Ray(place)))
            .sum::<i32>()
    };
    if let Some(center) = hemisphere::around(ring.coordinates, ring.coordinates.get(0).unit()) {
        return more_than_at(-center);
    }
    // Triangles from the apex cover every place as often as it is wound around, but its antipode never.
    let apex = Vec3::new(0.36, 0.48, 0.8);
    let triangle =
        |(a, b): (Vec3, Vec3)| 2.0 * libm::atan2(apex.dot(a.cross(b)), (apex + a).dot(apex + b));
    let globes = unit_edges(ring.coordinates).map(triangle).sum::<f64>() / (4.0 * PI);
    let odd = i32::from(ring.holds_reference != ring.is_flipped);
    let balanced = f64::from(more_than_at(-apex)) - globes;
    let winding = 2 * ((balanced - f64::from(odd)) / 2.0).round() as i32 + odd;
    // That can have a ring that runs round twice wind once around each side, in opposite senses.
    let senses = Vec3::AXIS_POINTS.map(|place| (winding - more_than_at(place)).signum());
    match senses.contains(&1) && senses.contains(&-1) && !senses.contains(&0) {
        true => winding + if balanced > f64::from(winding) { 1 } else { -1 },
        false => winding,
    }
}
