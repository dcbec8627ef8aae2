//! The charts, as SVG.

use std::fmt::Write;

use crate::race::Heat;
use crate::report::duration;
use crate::system::System;

const WIDTH: f64 = 860.0;
/// Where the plot starts, below the title and the legend.
const TOP: f64 = 64.0;
/// From Okabe and Ito's palette, which the colour-blind can tell apart.
const COLOURS: [&str; 5] = ["#0072b2", "#56b4e9", "#d55e00", "#e69f00", "#009e73"];
const SYSTEMS: [System; 5] = [
    System::Atoll,
    System::OFF,
    System::Geography,
    System::Geometry,
    System::Subdivided,
];

struct Canvas(String);

impl Canvas {
    fn new(title: &str, legend: &[(&str, &str)]) -> Canvas {
        let mut canvas = Canvas(String::new());
        canvas.text([16.0, 24.0], r#"font-size="15" font-weight="bold""#, title);
        for (place, (name, colour)) in legend.iter().enumerate() {
            let left = 16.0 + 130.0 * place as f64;
            canvas.bar([left, 37.0], [12.0, 12.0], colour);
            canvas.text([left + 17.0, 47.0], "", name);
        }
        canvas
    }

    fn text(&mut self, [x, y]: [f64; 2], style: &str, text: &str) {
        let text = text
            .replace('&', "&amp;")
            .replace('<', "&lt;")
            .replace('>', "&gt;");
        writeln!(
            self.0,
            r#"<text x="{x:.1}" y="{y:.1}" {style}>{text}</text>"#
        )
        .unwrap();
    }

    fn bar(&mut self, [x, y]: [f64; 2], [width, height]: [f64; 2], colour: &str) {
        let size = format!(r#"width="{width:.1}" height="{height:.1}""#);
        writeln!(
            self.0,
            r#"<rect x="{x:.1}" y="{y:.1}" {size} fill="{colour}"/>"#
        )
        .unwrap();
    }

    fn line(&mut self, points: &[[f64; 2]], colour: &str, width: f64) {
        let points: Vec<String> = points
            .iter()
            .map(|[x, y]| format!("{x:.1},{y:.1}"))
            .collect();
        let style = format!(r#"fill="none" stroke="{colour}" stroke-width="{width}""#);
        writeln!(
            self.0,
            r#"<polyline points="{}" {style}/>"#,
            points.join(" ")
        )
        .unwrap();
    }

    fn finish(self, height: f64) -> String {
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" \
             viewBox=\"0 0 {WIDTH} {height}\" font-family=\"sans-serif\" font-size=\"12\">\n\
             <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{}</svg>\n",
            self.0
        )
    }
}

const RIGHT_ALIGNED: &str = r#"text-anchor="end""#;
const CENTRED: &str = r#"text-anchor="middle""#;
const GRID: &str = "#ddd";

/// A logarithmic axis of time, over whole powers of ten.
struct TimeAxis {
    powers: [i32; 2],
    pixels: [f64; 2],
}

impl TimeAxis {
    fn covering<'a>(heats: impl Iterator<Item = &'a Heat>, pixels: [f64; 2]) -> TimeAxis {
        let times = heats
            .flat_map(|heat| SYSTEMS.map(|system| heat.seconds(system)))
            .flatten();
        let powers: Vec<i32> = times
            .map(|seconds| seconds.log10().floor() as i32)
            .collect();
        let (least, most) = (powers.iter().min(), powers.iter().max());
        TimeAxis {
            powers: [*least.unwrap_or(&0), most.unwrap_or(&0) + 1],
            pixels,
        }
    }

    fn place(&self, seconds: f64) -> f64 {
        let [least, most] = self.powers.map(f64::from);
        let share = (seconds.log10() - least) / (most - least);
        self.pixels[0] + share * (self.pixels[1] - self.pixels[0])
    }

    fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        (self.powers[0]..=self.powers[1]).map(|power| {
            let label = match power {
                4.. => format!("1e{power} s"),
                0.. => format!("{} s", 10f64.powi(power)),
                _ => format!("{} ms", 10f64.powi(power + 3)),
            };
            (self.place(10f64.powi(power)), label)
        })
    }
}

fn present<'a>(heats: impl Iterator<Item = &'a Heat> + Clone) -> Vec<(System, &'static str)> {
    let ran = |(system, _): &(System, _)| heats.clone().any(|heat| heat.seconds(*system).is_some());
    SYSTEMS.into_iter().zip(COLOURS).filter(ran).collect()
}

fn legend(systems: &[(System, &'static str)]) -> Vec<(&'static str, &'static str)> {
    systems
        .iter()
        .map(|(system, colour)| (system.heading(), *colour))
        .collect()
}

/// A group of bars for each workload.
pub fn times(heats: &[(&str, &Heat)]) -> String {
    const LEFT: f64 = 320.0;
    const BAR: f64 = 12.0;
    let all = heats.iter().map(|(_, heat)| *heat);
    let mut systems = present(all.clone());
    systems.retain(|(system, _)| *system != System::OFF);
    let axis = TimeAxis::covering(all, [LEFT, WIDTH - 70.0]);
    let mut bars = Canvas(String::new());
    let mut y = TOP;
    for (title, heat) in heats {
        bars.text([LEFT - 8.0, y + BAR - 2.0], RIGHT_ALIGNED, title);
        for &(system, colour) in &systems {
            let Some(seconds) = heat.seconds(system) else {
                continue;
            };
            let mark = heat
                .timing(system)
                .map_or("> ", |timing| if timing.sampled { "≈ " } else { "" });
            let end = axis.place(seconds);
            bars.bar([LEFT, y], [end - LEFT, BAR - 1.0], colour);
            let label = format!("{mark}{}", duration(seconds));
            bars.text([end + 4.0, y + BAR - 3.0], r#"font-size="10""#, &label);
            y += BAR;
        }
        y += BAR;
    }
    let mut canvas = Canvas::new(
        "Time for a first use, on a logarithmic scale",
        &legend(&systems),
    );
    for (x, label) in axis.ticks() {
        canvas.line(&[[x, TOP - 4.0], [x, y]], GRID, 1.0);
        canvas.text([x, y + 14.0], CENTRED, &label);
    }
    canvas.0 += &bars.0;
    canvas.finish(y + 28.0)
}

/// A line for each system, over the window's radius in miles.
pub fn by_radius(title: &str, heats: &[(f64, &Heat)]) -> String {
    const LEFT: f64 = 80.0;
    const RIGHT: f64 = WIDTH - 40.0;
    const BOTTOM: f64 = 340.0;
    let all = heats.iter().map(|(_, heat)| *heat);
    let systems = present(all.clone().take(1));
    let axis = TimeAxis::covering(all, [BOTTOM, TOP + 6.0]);
    let (least, most) = (heats[0].0, heats[heats.len() - 1].0);
    let across = |miles: f64| LEFT + (RIGHT - LEFT) * (miles / least).ln() / (most / least).ln();
    let mut canvas = Canvas::new(title, &legend(&systems));
    for (y, label) in axis.ticks() {
        canvas.line(&[[LEFT, y], [RIGHT, y]], GRID, 1.0);
        canvas.text([LEFT - 8.0, y + 4.0], RIGHT_ALIGNED, &label);
    }
    for (miles, _) in heats {
        canvas.text([across(*miles), BOTTOM + 18.0], CENTRED, &miles.to_string());
    }
    canvas.text(
        [(LEFT + RIGHT) / 2.0, BOTTOM + 36.0],
        CENTRED,
        "radius in miles",
    );
    for &(system, colour) in systems.iter().rev() {
        let point = |(miles, heat): &(f64, &Heat)| {
            Some([across(*miles), axis.place(heat.seconds(system)?)])
        };
        canvas.line(
            &heats.iter().filter_map(point).collect::<Vec<_>>(),
            colour,
            2.5,
        );
    }
    canvas.finish(BOTTOM + 48.0)
}

/// A bar for each row, divided among five parts in their shares.
pub fn shares(title: &str, parts: [&str; 5], rows: &[(String, [f64; 5])]) -> String {
    const LEFT: f64 = 300.0;
    const LENGTH: f64 = WIDTH - LEFT - 20.0;
    let colours = [1, 4, 3, 0, 2].map(|colour| COLOURS[colour]);
    let mut canvas = Canvas::new(title, &parts.into_iter().zip(colours).collect::<Vec<_>>());
    let mut y = TOP;
    for (name, shares) in rows {
        canvas.text([LEFT - 8.0, y + 12.0], RIGHT_ALIGNED, name);
        let mut x = LEFT;
        for (share, colour) in shares.iter().zip(colours) {
            let width = share * LENGTH;
            canvas.bar([x, y], [width, 16.0], colour);
            if width > 30.0 {
                let style = r#"text-anchor="middle" font-size="10" fill="white""#;
                canvas.text(
                    [x + width / 2.0, y + 12.0],
                    style,
                    &format!("{:.0}%", share * 100.0),
                );
            }
            x += width;
        }
        y += 20.0;
    }
    canvas.finish(y + 12.0)
}
