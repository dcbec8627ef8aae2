//! The sweep's floors, and its tables, each with the worst first.

use super::rig::Time;
use crate::report::{Report, met, rounded};

pub const LEGEND: &str = "Times are the server's CPU time for one row. > marks one that was stopped. \
    A ratio of speed is the peer's time over atoll's. Misses are bold.";

const FLOORS: [(&str, f64); 2] = [("geography", 1.0), ("geometry", 0.5)];
const MEAN_OF_GEOMETRY: f64 = 1.5;
const MOST_GROWTH: f64 = 20.0;

/// A call on a kind of shape.
pub struct Pair {
    pub call: String,
    pub kind: String,
    pub usual: Time,
    pub speed: Option<Speed>,
    pub growth: Option<Growth>,
}

pub struct Speed {
    pub peer: String,
    /// `None` if the peer fails on this kind.
    pub theirs: Option<Time>,
}

pub struct Growth {
    /// `None` if the usual size was too slow to try a larger.
    pub large: Option<Time>,
    pub is_tangled: bool,
}

fn shown(time: Time) -> String {
    let sign = if time.is_cut { "> " } else { "" };
    match time.seconds {
        ..1e-3 => format!("{sign}{} µs", rounded(time.seconds * 1e6)),
        _ => format!("{sign}{} ms", rounded(time.seconds * 1e3)),
    }
}

/// One time over another.
struct Ratio<'a> {
    pair: &'a Pair,
    over: Time,
    value: f64,
}

impl<'a> Ratio<'a> {
    fn new(pair: &'a Pair, over: Time) -> Self {
        let value = over.seconds / pair.usual.seconds;
        Ratio { pair, over, value }
    }

    fn row(&self, is_miss: bool) -> Vec<String> {
        let Ratio { pair, over, value } = *self;
        let sign = match (over.is_cut, pair.usual.is_cut) {
            (true, _) => "> ",
            (_, true) => "< ",
            _ => "",
        };
        let bold = if is_miss { "**" } else { "" };
        let figure = if value < 0.1 {
            format!("{value:.4}")
        } else {
            rounded(value)
        };
        vec![
            format!("{bold}{sign}{figure}×{bold}"),
            format!("`{}`", pair.call.replace('|', r"\|")),
            pair.kind.clone(),
            shown(pair.usual),
            shown(over),
        ]
    }
}

fn geometric_mean(ratios: &[Ratio]) -> f64 {
    (ratios.iter().map(|ratio| ratio.value.ln()).sum::<f64>() / ratios.len() as f64).exp()
}

/// Writes the table for one peer, and gives its row of the summary.
fn write_speed(report: &mut Report, pairs: &[Pair], peer: &str, floor: f64) -> Option<Vec<String>> {
    let (mut ratios, mut left_out) = (Vec::new(), 0);
    for pair in pairs {
        match (pair.speed.as_ref())
            .filter(|speed| speed.peer == peer)
            .map(|speed| speed.theirs)
        {
            Some(Some(theirs)) if !(theirs.is_cut && pair.usual.is_cut) => {
                ratios.push(Ratio::new(pair, theirs))
            }
            Some(_) => left_out += 1,
            None => {}
        }
    }
    ratios.sort_by(|one, other| one.value.total_cmp(&other.value));
    ratios.first()?;
    let rows = ratios.iter().map(|ratio| ratio.row(ratio.value < floor));
    let title = format!("Speed against `{peer}`");
    report.table(
        &title,
        &["ratio", "call", "kind", "atoll", peer],
        rows.collect(),
    );
    let mean = geometric_mean(&ratios);
    let verdict = match peer {
        "geometry" => format!(" ({MEAN_OF_GEOMETRY}×: {})", met(mean >= MEAN_OF_GEOMETRY)),
        _ => String::new(),
    };
    let misses = ratios.iter().filter(|ratio| ratio.value < floor).count();
    Some(vec![
        format!("at least {floor}× `{peer}`"),
        ratios.len().to_string(),
        misses.to_string(),
        left_out.to_string(),
        format!("{}×{verdict}", rounded(mean)),
    ])
}

fn write_growth(report: &mut Report, pairs: &[Pair], is_tangled: bool) -> Option<Vec<String>> {
    let growths = pairs
        .iter()
        .filter_map(|pair| Some((pair, pair.growth.as_ref()?)));
    let chosen: Vec<_> = growths
        .filter(|(_, growth)| growth.is_tangled == is_tangled)
        .collect();
    let measured = chosen
        .iter()
        .filter_map(|(pair, growth)| Some(Ratio::new(pair, growth.large?)));
    let mut ratios: Vec<_> = measured.collect();
    ratios.sort_by(|one, other| other.value.total_cmp(&one.value));
    ratios.first()?;
    let rows = ratios
        .iter()
        .map(|ratio| ratio.row(ratio.value > MOST_GROWTH));
    let which = if is_tangled { ", on tangled kinds" } else { "" };
    let headings = ["ratio", "call", "kind", "usual size", "ten times it"];
    report.table(&format!("Growth{which}"), &headings, rows.collect());
    let misses = ratios
        .iter()
        .filter(|ratio| ratio.value > MOST_GROWTH)
        .count();
    Some(vec![
        format!("growth of at most {MOST_GROWTH}×{which}"),
        ratios.len().to_string(),
        misses.to_string(),
        (chosen.len() - ratios.len()).to_string(),
        format!("{}×", rounded(geometric_mean(&ratios))),
    ])
}

pub fn write(report: &mut Report, pairs: &[Pair]) {
    let speeds = FLOORS.map(|(peer, floor)| write_speed(report, pairs, peer, floor));
    let growths = [false, true].map(|is_tangled| write_growth(report, pairs, is_tangled));
    let headings = ["floor", "pairs", "misses", "left out", "geometric mean"];
    report.table(
        "Summary",
        &headings,
        speeds.into_iter().chain(growths).flatten().collect(),
    );
}
