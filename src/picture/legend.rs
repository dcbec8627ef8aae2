//! How each thing looks, and the legend that says so.
//!
//! A step has one colour, from Okabe and Ito's set for colour-blind readers. A candidate that
//! meets the window is a full dot or a solid outline, and any other a hollow dot or a dashed one.

use super::projection::PIXEL;
use crate::prune::{Method, Step, Window};
use crate::shape::Element;

pub const WIDTH: f64 = 250.0 * PIXEL;
pub const HEIGHT: f64 = 380.0 * PIXEL;
const ROW_HEIGHT: f64 = 22.0 * PIXEL;

pub const LAND: &str = r##"class="window" fill="#f3efe2" stroke="#8c8672""##;
pub const VOID: &str = r##"class="void" fill="#b9d7ea" stroke="#9cc3dd""##;
pub const WINDOW_LINE: &str = r##"class="window" fill="none" stroke="#8c8672" stroke-width="3""##;
pub const WINDOW_POINT: &str =
    r##"class="window" stroke="#8c8672" stroke-width="8" stroke-linecap="round""##;
pub const WHOLE_CIRCLE: &str = r##"class="whole-circle" fill="none" stroke="#0072b2" stroke-width="1.5" stroke-dasharray="8 6""##;
pub const SHRUNK_CIRCLE: &str =
    r##"class="shrunk-circle" fill="none" stroke="#009e73" stroke-width="2""##;

/// What became of a candidate. One that the primary filter dropped has no step.
#[derive(Clone, Copy, PartialEq)]
pub struct Outcome {
    pub step: Option<Step>,
    pub is_inside: bool,
}

impl Outcome {
    /// In the order of the steps, so that the rarer and later ones are painted on top.
    pub const ALL: [Self; 7] = [
        Self::of(None, false),
        Self::of(Some(Step::ShrunkCircle), true),
        Self::of(Some(Step::VoidBoxes), true),
        Self::of(Some(Step::OwnCircle), true),
        Self::of(Some(Step::OwnCircle), false),
        Self::of(Some(Step::Exact), true),
        Self::of(Some(Step::Exact), false),
    ];

    const fn of(step: Option<Step>, is_inside: bool) -> Self {
        Self { step, is_inside }
    }

    pub fn position(self) -> usize {
        let position = Self::ALL.iter().position(|&outcome| outcome == self);
        position.expect("interior circles only accept, and the primary filter only drops")
    }

    fn name_and_colour(self) -> (&'static str, &'static str) {
        match self.step {
            None => ("primary filter", "#999"),
            Some(Step::ShrunkCircle) => ("shrunk circle", "#009e73"),
            Some(Step::VoidBoxes) => ("void boxes", "#0072b2"),
            Some(Step::OwnCircle | Step::Subtree) => ("own circle", "#e69f00"),
            Some(Step::Exact) => ("exact step", "#a3195b"),
        }
    }

    fn label(self) -> String {
        format!(
            "{}: {}",
            self.name_and_colour().0,
            if self.is_inside { "inside" } else { "outside" }
        )
    }

    pub fn draw(self, centers: &[[i64; 2]], outlines: &str) -> String {
        let class = self.label().replace(": ", "-").replace(' ', "-");
        let mut svg = format!(
            "<g class=\"{class}\" fill=\"none\" stroke=\"{}\">",
            self.name_and_colour().1
        );
        if !outlines.is_empty() {
            let dashes = if self.is_inside {
                ""
            } else {
                " stroke-dasharray=\"5 3\""
            };
            svg += &format!("<path stroke-width=\"2.5\"{dashes} d=\"{outlines}\"/>");
        }
        if !centers.is_empty() {
            let dots = format!("stroke-linecap=\"round\" d=\"{}\"", dots(centers));
            svg += &format!("<path stroke-width=\"10\" {dots}/>");
            if !self.is_inside {
                svg += &format!("<path stroke=\"#fff\" stroke-width=\"5\" {dots}/>");
            }
        }
        svg + "</g>\n"
    }
}

/// Path data of no length, which round caps show as dots.
pub fn dots(centers: &[[i64; 2]]) -> String {
    centers.iter().map(|[x, y]| format!("M{x} {y}h0")).collect()
}

/// How many there are of each thing, seen or not.
pub struct Census {
    parts: usize,
    voids: usize,
    whole_circles: usize,
    shrunk_circles: usize,
    outcomes: [u64; Outcome::ALL.len()],
}

impl Census {
    pub fn of(window: &Window, outcomes: [u64; Outcome::ALL.len()]) -> Self {
        let count = |element| {
            window
                .shape()
                .outline()
                .chains()
                .iter()
                .filter(|chain| chain.id.element == element)
                .count()
        };
        let circles = window.circles();
        Self {
            parts: count(Element::Shell),
            voids: count(Element::Hole),
            whole_circles: circles.len(),
            shrunk_circles: circles
                .iter()
                .filter(|circle| circle.shrunk.chord > 0.0)
                .count(),
            outcomes,
        }
    }
}

/// As `atoll.pruning` spells it.
fn name_of(method: Method) -> &'static str {
    match method {
        Method::Auto => "auto",
        Method::ShrunkCircle => "shrunk_circle",
        Method::VoidBoxes => "void_boxes",
        Method::OwnCircle => "own_circle",
        Method::Off => "off",
    }
}

pub fn draw(left: f64, census: &Census, method: Method) -> String {
    const SQUARE: &str = "M-14-14h28v28h-28z";
    const RING: &str = "M-14 0a14 14 0 0 0 28 0a14 14 0 0 0-28 0";
    let row = |symbol: &str, label: &str, count: u64| {
        let right = WIDTH - 40.0 * PIXEL;
        format!(
            "{symbol}<text x=\"28\" y=\"9\">{label}</text><text x=\"{right}\" y=\"9\" text-anchor=\"end\">{count}</text>"
        )
    };
    let heading =
        |text: &str| format!("<text x=\"-14\" y=\"9\" font-weight=\"bold\">{text}</text>");
    let scenery = [
        (LAND, SQUARE, "polygons", census.parts),
        (VOID, SQUARE, "voids", census.voids),
        (WHOLE_CIRCLE, RING, "interior circles", census.whole_circles),
        (SHRUNK_CIRCLE, RING, "shrunk circles", census.shrunk_circles),
    ];
    let mut rows = vec![heading("Window")];
    rows.extend(scenery.map(|(style, steps, label, count)| {
        row(
            &format!("<path {style} d=\"{steps}\"/>"),
            label,
            count as u64,
        )
    }));
    if census.outcomes.iter().any(|&count| count > 0) {
        rows.extend([String::new(), heading("Settled by")]);
        let outcomes = Outcome::ALL.iter().zip(census.outcomes);
        rows.extend(
            outcomes
                .map(|(outcome, count)| row(&outcome.draw(&[[0, 0]], ""), &outcome.label(), count)),
        );
        rows.push(format!(
            "<text x=\"-14\" y=\"9\" fill=\"#666\">atoll.pruning = {}</text>",
            name_of(method)
        ));
    }
    let mut svg = String::from(
        "<g class=\"legend\" font-family=\"sans-serif\" font-size=\"26\" fill=\"#222\">\n",
    );
    for (line, row) in (0..).zip(rows).filter(|(_, row)| !row.is_empty()) {
        let (x, y) = (left + 20.0 * PIXEL, (f64::from(line) + 1.5) * ROW_HEIGHT);
        svg += &format!("<g transform=\"translate({x} {y})\">{row}</g>\n");
    }
    svg + "</g>\n"
}
