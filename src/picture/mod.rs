//! Pictures of pruning, as SVG: a window with its voids and interior circles, and candidates in the
//! colour of the step that settled whether each meets the window.
//!
//! A picture depends on nothing but the values, their order and the method. It holds no text from
//! its input. Detail below a pixel is left out.

mod legend;
mod pen;
mod projection;
mod scenery;

use std::collections::HashSet;
use std::rc::Rc;

use legend::{Census, Outcome};
use pen::Pen;
use projection::{Map, PIXEL};

use crate::error::Result;
use crate::geometry::{Geometry, Header, Role};
use crate::prune::{Method, Window};
use crate::query::{self, Condition};
use crate::relate::Relation;
use crate::sphere::Vec3;

/// A candidate less than this across is drawn as a dot.
const LEAST_OUTLINE: f64 = 5.0 * PIXEL;

pub struct Picture {
    window: (Header, Rc<Window>),
    method: Method,
    layers: [Layer; Outcome::ALL.len()],
    pen: Pen,
}

/// The candidates with one outcome.
#[derive(Default)]
struct Layer {
    count: u64,
    outlines: String,
    dots: Vec<[i64; 2]>,
    dotted_pixels: HashSet<[i64; 2]>,
}

impl Picture {
    pub fn new(shape: Geometry, method: Method) -> Result<Self> {
        let window = Window::new(shape)?;
        window.expect_many_candidates();
        let map = Map::around(&window);
        Ok(Self {
            window: (shape.header(), Rc::new(window)),
            method,
            layers: Default::default(),
            pen: Pen::new(map),
        })
    }

    /// Judges `candidate` as `@@` does. EMPTY is skipped.
    pub fn add(&mut self, candidate: Geometry) -> Result<()> {
        let Some(bounds) = candidate.bounds() else {
            return Ok(());
        };
        let meets = Condition::Relation(Relation::Intersects);
        let (is_inside, step) = query::evaluate(meets, &self.window, &candidate, self.method)?;
        let layer = &mut self.layers[Outcome { step, is_inside }.position()];
        layer.count += 1;

        let is_small = self.pen.map.length_of(bounds.diagonal_squared().sqrt()) < LEAST_OUTLINE;
        let mut drawn = Ok(());
        candidate.for_each_path(|path| {
            let mut vertices = path
                .coordinates
                .iter()
                .map(|vertex| vertex.unit())
                .peekable();
            let Some(&first) = vertices.peek().filter(|_| drawn.is_ok()) else {
                return;
            };
            if path.role == Role::Point {
                vertices.for_each(|point| layer.add_dot(&self.pen.map, point));
            } else if is_small {
                layer.add_dot(&self.pen.map, first);
            } else {
                drawn = self.pen.line(vertices).map(|steps| match steps {
                    Some(steps) => layer.outlines += &steps,
                    None => layer.add_dot(&self.pen.map, first),
                });
            }
        })?;
        drawn
    }

    pub fn finish(mut self) -> Result<String> {
        let window = &self.window.1;
        let scenery = scenery::draw(window, &mut self.pen)?;
        let census = Census::of(window, self.layers.each_ref().map(|layer| layer.count));
        let [map_width, map_height] = self.pen.map.size();
        let (width, height) = (map_width + legend::WIDTH, map_height.max(legend::HEIGHT));
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{}\" height=\"{}\" viewBox=\"0 0 {width} {height}\" stroke-linejoin=\"round\">\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n\
             <svg width=\"{map_width}\" height=\"{map_height}\">\n{scenery}",
            width / PIXEL,
            height / PIXEL,
        );
        for (outcome, layer) in Outcome::ALL
            .iter()
            .zip(&self.layers)
            .filter(|(_, layer)| layer.count > 0)
        {
            svg += &outcome.draw(&layer.dots, &layer.outlines);
        }
        Ok(svg + "</svg>\n" + &legend::draw(map_width, &census, self.method) + "</svg>\n")
    }
}

impl Layer {
    fn add_dot(&mut self, map: &Map, point: Vec3) {
        crate::interrupt::check();
        let at = map.project(point);
        if map.shows(at)
            && self
                .dotted_pixels
                .insert(at.map(|length| (length / PIXEL) as i64))
        {
            self.dots.push(at.map(|length| length.round() as i64));
        }
    }
}
