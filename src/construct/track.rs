//! A line through timed points, in order of time, with the time as M.

use super::rebuild::of_paths;
use crate::error::Result;
use crate::geometry::builder::invalid;
use crate::geometry::{Geometry, Header, Kind, Ordinates, Value, Vertex, limits};
use crate::{interrupt, memory};

#[derive(Default)]
pub struct Track {
    /// Has the result's ordinates, and the first point's SRID.
    like: Option<Header>,
    vertices: Vec<Vertex>,
}

impl Track {
    /// An EMPTY point is skipped. Z is kept, and any M is replaced.
    pub fn add(&mut self, point: Geometry, seconds: f64) -> Result<()> {
        if point.is_empty() {
            return Ok(());
        } else if point.kind() != Kind::Point {
            return Err(invalid(format!(
                "cannot make a track through a {}",
                point.kind().name()
            ))
            .with_hint("Give points."));
        }
        let ordinates = Ordinates {
            m: true,
            ..point.ordinates()
        };
        let like = self
            .like
            .get_or_insert(Header::of_point(None, ordinates, point.srid()));
        if like.ordinates() != ordinates {
            return Err(invalid("cannot mix points with and without Z in one track")
                .with_hint("Give every point a Z, or use ST_Force2D()."));
        }
        let count = self.vertices.len() + 1;
        limits::check_size(count, count * ordinates.stride())?;
        point.for_each_path(|path| {
            let mut vertex = path.coordinates.vertex(0);
            vertex[ordinates.count() - 1] = seconds;
            memory::push(&mut self.vertices, vertex);
        })
    }

    /// `None` if there are no points. More may be added afterward.
    pub fn line(&mut self) -> Result<Option<Value>> {
        let Some(like) = self.like else {
            return Ok(None);
        };
        // Places break ties, so that the order of rows changes nothing.
        let keys = [like.ordinates().count() - 1, 0, 1, 2];
        self.vertices.sort_unstable_by(|a, b| {
            interrupt::check();
            let mut orders = keys.iter().map(|&i| a[i].total_cmp(&b[i]));
            orders
                .find(|order| order.is_ne())
                .unwrap_or(std::cmp::Ordering::Equal)
        });
        self.vertices.dedup();
        let last = self.vertices.len() - 1;
        let vertices = (0..self.vertices.len().max(2)).map(|at| self.vertices[at.min(last)]);
        of_paths(&like, Kind::LineString, [vertices]).map(Some)
    }
}
