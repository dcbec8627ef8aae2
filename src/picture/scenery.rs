//! The window itself: its parts, its voids and its interior circles.

use super::legend::{LAND, SHRUNK_CIRCLE, VOID, WHOLE_CIRCLE, WINDOW_LINE, WINDOW_POINT, dots};
use super::pen::Pen;
use crate::error::Result;
use crate::interrupt;
use crate::prune::Window;
use crate::shape::{Element, Shape, Strand};

pub fn draw(window: &Window, pen: &mut Pen) -> Result<String> {
    let shape = window.shape();
    let mut svg = polygons(shape, pen)?;
    let (mut lines, mut points) = (String::new(), Vec::new());
    for (_, path) in shape.strands() {
        let vertices = shape.vertices(path).map(|vertex| vertex.unit());
        match path.element {
            Element::Line => lines.extend(pen.line(vertices)?),
            Element::Points => points.extend(vertices.map(|point| {
                interrupt::check();
                pen.map.project(point).map(|length| length.round() as i64)
            })),
            _ => {}
        }
    }
    points.sort_unstable();
    points.dedup();

    let (mut whole, mut shrunk) = (String::new(), String::new());
    for circle in window.circles() {
        whole.extend(pen.circle(circle.whole)?);
        shrunk.extend(pen.circle(circle.shrunk)?);
    }
    for (style, steps) in [
        (WINDOW_LINE, lines),
        (WINDOW_POINT, dots(&points)),
        (WHOLE_CIRCLE, whole),
        (SHRUNK_CIRCLE, shrunk),
    ] {
        if !steps.is_empty() {
            svg += &format!("<path {style} d=\"{steps}\"/>\n");
        }
    }
    Ok(svg)
}

/// The largest comes first, so that an island is painted over the lake that it lies in.
fn polygons(shape: &Shape, pen: &mut Pen) -> Result<String> {
    let rings: Vec<(u32, &Strand)> = shape
        .strands()
        .filter(|(_, path)| path.element.is_ring())
        .collect();
    let mut polygons: Vec<_> = rings
        .chunk_by(|_, (_, next)| next.element == Element::Hole)
        .collect();
    let size = |rings: &[(u32, &Strand)]| shape.strand_bounds(rings[0].0).diagonal_squared();
    polygons.sort_by(|a, b| size(b).total_cmp(&size(a)));

    let mut svg = String::new();
    let mut open_group = None;
    for &(index, ring) in polygons.into_iter().flatten() {
        let vertices = shape.vertices(ring).map(|vertex| vertex.unit());
        let Some(steps) = pen.area(vertices, shape.ring_encloses(index, pen.map.antipode()))?
        else {
            continue;
        };
        let style = if ring.element == Element::Shell {
            LAND
        } else {
            VOID
        };
        if open_group != Some(style) {
            svg += if open_group.replace(style).is_some() {
                "</g>\n"
            } else {
                ""
            };
            svg += &format!("<g {style} fill-rule=\"evenodd\">");
        }
        svg += &format!("<path d=\"{steps}\"/>");
    }
    Ok(svg + open_group.map_or("", |_| "</g>\n"))
}
