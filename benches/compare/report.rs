//! Markdown tables and SVG files.

use std::fmt::Write;
use std::fs;
use std::path::PathBuf;

use crate::case::Target;

use crate::cluster::{Cluster, SETTINGS};
use crate::data::cache;
use crate::options::Options;
use crate::race::{Heat, Measured, Outcome, Samples, Stop};
use crate::support::Sql;
use crate::system::System;

const LEGEND: &str = "Times are medians, with half the distance between the quartiles after ±; \
    one with no ± is a single run. > marks a run that was stopped, so its ratio is a lower bound. \
    ≈ marks a time scaled up from a sample. Ratios are of first uses.";

pub struct Report {
    file: PathBuf,
    text: String,
    notes: Vec<String>,
    faults: Vec<String>,
}

impl Report {
    pub fn new(cluster: &Cluster, name: &str) -> Report {
        let preface = format!("{}\n\n{LEGEND}", circumstances(cluster));
        Report::starting(&cluster.options, name, preface)
    }

    pub fn starting(options: &Options, name: &str, preface: String) -> Report {
        let folder = (options.out.clone()).unwrap_or_else(|| cache().join("results"));
        fs::create_dir_all(&folder).unwrap();
        Report {
            file: folder.join(name).with_extension("md"),
            text: preface + "\n",
            notes: Vec::new(),
            faults: Vec::new(),
        }
    }

    pub fn remark(&mut self, remark: &str) {
        writeln!(self.text, "\n{remark}").unwrap();
    }

    pub fn note(&mut self, note: String) {
        self.notes.push(note);
    }

    /// Records a wrong answer or an error of atoll's, which makes the run fail.
    pub fn fault(&mut self, fault: String) {
        self.note(format!("**Wrong:** {fault}."));
        self.faults.push(fault);
    }

    pub fn table(&mut self, title: &str, headings: &[&str], rows: Vec<Vec<String>>) {
        if rows.is_empty() {
            return;
        }
        let (top, rule) = (headings.join(" | "), "---|".repeat(headings.len()));
        writeln!(self.text, "\n### {title}\n\n| {top} |\n|{rule}").unwrap();
        for row in rows {
            writeln!(self.text, "| {} |", row.join(" | ")).unwrap();
        }
    }

    /// A table for `count(*)` and one for `sum(id)`. `floor` is a B-tree's seconds for a row.
    pub fn queries(&mut self, title: &str, cases: &[Measured], floor: f64) {
        let mut rivals = Vec::new();
        for (system, _) in cases.iter().flat_map(|measured| &measured.count.0[1..]) {
            if !rivals.contains(system) {
                rivals.push(*system);
            }
        }
        let times = |heat: &Heat| {
            let ours = heat.timing(System::Atoll);
            let repeated = ours.map_or(String::new(), |timing| samples(&timing.repeated));
            let theirs = rivals.iter().map(|&rival| cell(heat.of(rival)));
            [cell(heat.of(System::Atoll)), repeated]
                .into_iter()
                .chain(theirs)
                .collect::<Vec<_>>()
        };
        let (mut counts, mut sums) = (Vec::new(), Vec::new());
        for Measured { case, count, sum } in cases {
            let ours = count.timing(System::Atoll);
            let rows = ours.map_or(String::new(), |timing| grouped(timing.answer));
            let floors = ours
                .filter(|timing| timing.answer > 0)
                .map_or(String::new(), |timing| {
                    rounded(timing.first.median() / (timing.answer as f64 * floor))
                });
            let ending = vec![floors, verdicts(count, &case.targets)];
            counts.push([vec![case.title.clone(), rows], times(count), ending].concat());
            if !sum.0.is_empty() {
                sums.push([vec![case.title.clone()], times(sum)].concat());
            }
        }
        let mut systems = vec!["atoll, first use", "repeated"];
        systems.extend(rivals.iter().map(|rival| rival.heading()));
        let floors = format!("× B-tree ({:.0} ns a row)", floor * 1e9);
        let headings = [
            &["workload", "rows"],
            &systems[..],
            &[&floors, "ratio (target)"],
        ]
        .concat();
        self.table(&format!("{title}: `count(*)`"), &headings, counts);
        self.table(
            &format!("{title}: `sum(id)`"),
            &[&["workload"], &systems[..]].concat(),
            sums,
        );
    }

    pub fn chart(&mut self, name: &str, description: &str, svg: String) {
        fs::write(self.file.with_file_name(format!("{name}.svg")), svg).unwrap();
        writeln!(self.text, "\n![{description}]({name}.svg)").unwrap();
    }

    /// Prints and saves the report, and returns its faults.
    pub fn finish(mut self) -> Vec<String> {
        if !self.notes.is_empty() {
            writeln!(
                self.text,
                "\n### Answers that differ\n\n- {}",
                self.notes.join("\n- ")
            )
            .unwrap();
        }
        println!("\n{}", self.text);
        fs::write(&self.file, self.text).unwrap();
        eprintln!("saved as {}", self.file.display());
        self.faults
    }
}

fn circumstances(cluster: &Cluster) -> String {
    let field = |file: &str, name: &str| {
        let text = fs::read_to_string(file).ok()?;
        let line = text.lines().find(|line| line.starts_with(name))?;
        Some(
            line.split_once(':')?
                .1
                .trim()
                .trim_end_matches(" kB")
                .to_owned(),
        )
    };
    let processor = field("/proc/cpuinfo", "model name").unwrap_or(std::env::consts::ARCH.into());
    let kilobytes = field("/proc/meminfo", "MemTotal").and_then(|text| text.parse::<f64>().ok());
    let memory = kilobytes.map_or(String::new(), |size| {
        format!(", {:.0} GB", size / 1048576.0)
    });
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let versions = cluster.connect(System::Atoll).text(
        "SELECT concat_ws(', ', 'PostgreSQL ' || split_part(current_setting('server_version'), ' ', 1),
                          (SELECT 'PostGIS ' || extversion FROM pg_extension WHERE extname = 'postgis'))",
    );
    let chosen = cluster
        .options
        .settings
        .iter()
        .map(|(name, value)| (name.as_str(), value.as_str()));
    let settings = SETTINGS
        .into_iter()
        .chain(chosen)
        .map(|(name, value)| format!("`{name}={value}`"));
    format!(
        "{processor}, {cores} cores{memory}. {versions}. {} fixes. Data checksums, {}.",
        grouped(cluster.options.fixes as i64),
        settings.collect::<Vec<_>>().join(", ")
    )
}

pub fn progress(heat: &Heat) {
    let entry = |(system, outcome): &(System, Outcome)| {
        format!("{} {}", system.name(), cell(Some(outcome)))
    };
    eprintln!(
        "    {}",
        heat.0.iter().map(entry).collect::<Vec<_>>().join(", ")
    );
}

pub fn cell(outcome: Option<&Outcome>) -> String {
    match outcome {
        None => String::new(),
        Some(Ok(timing)) if timing.sampled => format!("≈ {}", samples(&timing.first)),
        Some(Ok(timing)) => samples(&timing.first),
        Some(Err(Stop::TimedOut(seconds))) => format!("> {}", duration(*seconds)),
        Some(Err(Stop::Failed(_))) => "fails".into(),
    }
}

pub fn samples(samples: &Samples) -> String {
    let median = duration(samples.median());
    match samples.0.len() {
        1 => median,
        _ => format!("{median} ±{:.0}%", samples.spread() * 100.0),
    }
}

pub fn verdicts(heat: &Heat, targets: &[Target]) -> String {
    let verdict = |&target: &Target| {
        let (Target::AtLeast(aim, rival) | Target::AtMost(aim, rival)) = target;
        let ratio = heat.seconds(rival)? / heat.timing(System::Atoll)?.first.median();
        let bound = if heat.timing(rival).is_none() {
            "> "
        } else {
            ""
        };
        let (limit, is_met) = match target {
            Target::AtLeast(..) => ("", ratio >= aim),
            Target::AtMost(..) => ("at most ", ratio <= aim),
        };
        let (ratio, rival) = (rounded(ratio), rival.heading());
        Some(format!(
            "{bound}{ratio}× {rival} ({limit}{aim}×: {})",
            met(is_met)
        ))
    };
    targets
        .iter()
        .filter_map(verdict)
        .collect::<Vec<_>>()
        .join("; ")
}

pub fn met(is_met: bool) -> &'static str {
    if is_met { "met" } else { "**missed**" }
}

pub fn duration(seconds: f64) -> String {
    match seconds {
        1.0.. => format!("{} s", rounded(seconds)),
        1e-4.. => format!("{} ms", rounded(seconds * 1e3)),
        1e-6.. => format!("{} µs", rounded(seconds * 1e6)),
        _ => format!("{} ns", rounded(seconds * 1e9)),
    }
}

pub fn megabytes(bytes: i64) -> String {
    format!("{} MB", rounded(bytes as f64 / 1048576.0))
}

/// To about three digits.
pub fn rounded(number: f64) -> String {
    match number {
        99.95.. => grouped(number.round() as i64),
        9.995.. => format!("{number:.1}"),
        _ => format!("{number:.2}"),
    }
}

pub fn grouped(number: i64) -> String {
    match number {
        1000.. => format!("{},{:03}", grouped(number / 1000), number % 1000),
        _ => number.to_string(),
    }
}
