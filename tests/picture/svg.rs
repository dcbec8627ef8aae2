//! Reads a picture back, as far as the tests need.

use std::f64::consts::PI;

pub type Spot = [f64; 2];

/// A `path` of the map, with its class or else its group's.
pub struct Figure {
    pub class: String,
    pub strokes: Vec<Vec<Spot>>,
}

pub struct Svg {
    pub size: Spot,
    /// In the order of painting.
    pub figures: Vec<Figure>,
    texts: Vec<String>,
}

fn attribute<'a>(tag: &'a str, name: &str) -> Option<&'a str> {
    tag.split_once(&format!(" {name}=\""))?.1.split('"').next()
}

impl Svg {
    /// Panics unless the tags nest and every coordinate is a whole number.
    pub fn parse(text: &str) -> Self {
        let mut svg = Self {
            size: [0.0; 2],
            figures: Vec::new(),
            texts: Vec::new(),
        };
        let mut open: Vec<(&str, &str)> = Vec::new();
        for piece in text.split('<').skip(1) {
            let (tag, content) = piece.split_once('>').expect("a tag ends");
            let name = tag.split(' ').next().unwrap();
            if let Some(name) = name.strip_prefix('/') {
                assert_eq!(open.pop().map(|(name, _)| name), Some(name));
                continue;
            }
            let class = attribute(tag, "class")
                .or(open.last().map(|&(_, class)| class))
                .unwrap_or("");
            match name {
                "svg" => {
                    svg.size = ["width", "height"]
                        .map(|side| attribute(tag, side).unwrap().parse().unwrap())
                }
                "text" => svg.texts.push(content.into()),
                "path" if open.iter().all(|&(_, class)| class != "legend") => {
                    let strokes = strokes(attribute(tag, "d").unwrap());
                    svg.figures.push(Figure {
                        class: class.into(),
                        strokes,
                    });
                }
                _ => {}
            }
            if !tag.ends_with('/') {
                open.push((name, class));
            }
        }
        assert!(open.is_empty() && text.starts_with("<svg "));
        svg
    }

    /// The sum of the legend's rows whose label holds `words`.
    pub fn count(&self, words: &str) -> i64 {
        let rows = self.texts.windows(2).filter(|row| row[0].contains(words));
        rows.filter_map(|row| row[1].parse::<i64>().ok()).sum()
    }

    pub fn strokes(&self, class: &str) -> impl Iterator<Item = &Vec<Spot>> {
        let figures = self
            .figures
            .iter()
            .filter(move |figure| figure.class.ends_with(class));
        figures.flat_map(|figure| &figure.strokes)
    }

    pub fn dots(&self, class: &str) -> impl Iterator<Item = Spot> {
        self.strokes(class)
            .filter(|stroke| stroke.len() == 1)
            .map(|stroke| stroke[0])
    }

    /// Whether the topmost fill at `spot` is the window's.
    pub fn is_land(&self, [x, y]: Spot) -> bool {
        let fills = |figure: &&Figure| {
            let edges = figure.strokes.iter().flat_map(|stroke| stroke.windows(2));
            let crosses = |ends: &&[Spot]| {
                let ([x0, y0], [x1, y1]) = (ends[0], ends[1]);
                (y0 > y) != (y1 > y) && x < x0 + (y - y0) / (y1 - y0) * (x1 - x0)
            };
            ["window", "void"].contains(&&*figure.class) && edges.filter(crosses).count() % 2 == 1
        };
        self.figures
            .iter()
            .rfind(fills)
            .is_some_and(|figure| figure.class == "window")
    }

    /// How far `spot` is from the nearest stroke of that class.
    pub fn gap(&self, class: &str, [x, y]: Spot) -> f64 {
        let to_edge = |ends: &[Spot]| {
            let ([x0, y0], [x1, y1]) = (ends[0], ends[1]);
            let (across, down) = (x1 - x0, y1 - y0);
            let share = (((x - x0) * across + (y - y0) * down)
                / (across * across + down * down).max(1e-9))
            .clamp(0.0, 1.0);
            (x0 + share * across - x).hypot(y0 + share * down - y)
        };
        self.strokes(class)
            .flat_map(|stroke| stroke.windows(2))
            .map(to_edge)
            .fold(f64::INFINITY, f64::min)
    }
}

fn strokes(data: &str) -> Vec<Vec<Spot>> {
    let mut strokes: Vec<Vec<Spot>> = Vec::new();
    for (command, numbers) in data
        .matches(char::is_alphabetic)
        .zip(data.split(char::is_alphabetic).skip(1))
    {
        let numbers: Vec<f64> = numbers
            .replace('-', " -")
            .split_whitespace()
            .map(|number| f64::from(number.parse::<i32>().unwrap()))
            .collect();
        if command == "M" {
            strokes.push(vec![[numbers[0], numbers[1]]]);
            continue;
        }
        let stroke = strokes.last_mut().unwrap();
        let [x, y] = stroke[stroke.len() - 1];
        match (command, &numbers[..]) {
            ("l", [across, down]) => stroke.push([x + across, y + down]),
            ("h", [0.0]) => {}
            ("z", []) => stroke.push(stroke[0]),
            ("a", [.., width, 0.0]) => stroke.extend((1..=90).map(|step| {
                let (sin, cos) = (PI * f64::from(step) / 90.0).sin_cos();
                [x + width / 2.0 * (1.0 - cos), y + width / 2.0 * sin]
            })),
            _ => panic!("unexpected {command} {numbers:?}"),
        }
    }
    strokes
}
