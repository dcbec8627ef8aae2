//! The window itself: its parts, its voids and its interior circles.

use super::legend::{LAND, SHRUNK_CIRCLE, VOID, WHOLE_CIRCLE, WINDOW_LINE, WINDOW_POINT, dots};
use super::pen::Pen;
use crate::error::Result;
use crate::interrupt;
use crate::prune::Window;
use crate::shape::{Chain, Element, Outline};

pub fn draw(window: &Window, pen: &mut Pen) -> Result<String> {
    let outline = window.shape().outline();
    let mut svg = polygons(outline, pen)?;
    let (mut lines, mut points) = (String::new(), Vec::new());
    for chain in outline.chains() {
        let vertices = outline.vertices(chain).iter().map(|vertex| vertex.unit());
        match chain.id.element {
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
fn polygons(outline: &Outline, pen: &mut Pen) -> Result<String> {
    let polygons = outline
        .chains()
        .chunk_by(|_, next| next.id.element == Element::Hole);
    let mut polygons: Vec<_> = polygons
        .filter(|rings| rings[0].id.element.is_ring())
        .collect();
    let size = |rings: &[Chain]| rings[0].bounds.diagonal_squared();
    polygons.sort_by(|a, b| size(b).total_cmp(&size(a)));

    let mut svg = String::new();
    let mut open_group = None;
    for ring in polygons.into_iter().flatten() {
        let vertices = outline.vertices(ring).iter().map(|vertex| vertex.unit());
        let Some(steps) = pen.area(vertices, outline.ring_encloses(ring, pen.map.antipode()))?
        else {
            continue;
        };
        let style = if ring.id.element == Element::Shell {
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
