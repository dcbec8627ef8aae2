//! The command line.

use std::path::PathBuf;

use crate::system::System;

pub const USAGE: &str = "\
Usage: make bench [ATOLL_BENCH=folder] ARGS='[WORKLOAD | STUDY]... [OPTION]...'
       make bench ARGS='sweep [FUNCTION]... [OPTION]...'

Workloads are 1 to 37, or a range such as 1-5. With none named, all run.
The sweep, which is also workload 25, times each function on each kind of shape. It needs no data.
Studies:
  others     other countries and centres (subdividing Canada for the peer takes minutes, once)
  grown      an index grown by inserts, beside a fresh one
  pruning    what each pruning method earns
  growth     time and memory at ten times the rows, vertices and holes, and on tangled shapes
  all        every workload and study

  --alone           leave out PostGIS
  --systems A,B     run only these beside atoll: off, geography, geometry, subdivided, or none
  --no-sum          time count(*) only
  --scale X         use X times 5 million fixes, and 600,000 trips in 28 to 30 (default 1)
  --seconds X       repeat each measurement for about this long (default 1)
  --timeout X       stop a peer after X seconds, or once it proves its target (default 15);
                    in the sweep, any statement (default 1)
  --kind NAME       sweep only the kinds of tests/sweeps/kinds.sql that are named so
  --set NAME=VALUE  a server setting, for every system
  --explain         print each query and its plan
  --reload          first install the extension anew, and drop its tables
  --reindex         first rebuild atoll's indexes
  --out FOLDER      where tables and charts go (default: results in ATOLL_BENCH)
  --load            only load the tables
  --psql [ARG]...   only open psql, on atoll's tables
  --cut-test-data   only rewrite pg_test_data/

ATOLL_BENCH keeps the sources and the loaded cluster between runs: about 10 GB.";

#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    Run,
    Load,
    Psql,
    CutTestData,
    Help,
}

pub struct Options {
    pub action: Action,
    pub workloads: Vec<u32>,
    pub studies: Vec<&'static str>,
    pub sweep: bool,
    /// What to sweep. Empty is all.
    pub functions: Vec<String>,
    pub kinds: Vec<String>,
    pub sweep_timeout: f64,
    pub rivals: Vec<System>,
    pub fixes: usize,
    pub seconds: f64,
    pub timeout: f64,
    pub settings: Vec<(String, String)>,
    pub sum: bool,
    pub explain: bool,
    pub reload: bool,
    pub reindex: bool,
    pub out: Option<PathBuf>,
    pub psql_arguments: Vec<String>,
}

const WORKLOADS: std::ops::RangeInclusive<u32> = 1..=37;
const SWEEP: u32 = 25;
pub const STUDIES: [&str; 4] = ["others", "grown", "pruning", "growth"];
const FIXES: f64 = 5e6;

impl Options {
    pub fn parse(arguments: impl Iterator<Item = String>) -> Result<Options, String> {
        let mut options = Options {
            action: Action::Run,
            workloads: Vec::new(),
            studies: Vec::new(),
            sweep: false,
            functions: Vec::new(),
            kinds: Vec::new(),
            sweep_timeout: 1.0,
            rivals: System::RIVALS.to_vec(),
            fixes: FIXES as usize,
            seconds: 1.0,
            timeout: 15.0,
            settings: Vec::new(),
            sum: true,
            explain: false,
            reload: false,
            reindex: false,
            out: None,
            psql_arguments: Vec::new(),
        };
        // Cargo adds `--bench`.
        let mut arguments = arguments.filter(|argument| argument != "--bench");
        while let Some(argument) = arguments.next() {
            let mut value = || arguments.next().ok_or(format!("{argument} needs a value"));
            match argument.as_str() {
                "--alone" => options.rivals = vec![System::OFF],
                "--systems" => options.rivals = rivals(&value()?)?,
                "--scale" => options.fixes = (positive(&value()?)? * FIXES).max(100.0) as usize,
                "--seconds" => options.seconds = positive(&value()?)?,
                "--timeout" => {
                    options.timeout = positive(&value()?)?;
                    options.sweep_timeout = options.timeout;
                }
                "--kind" => options.kinds.push(value()?),
                "--set" => {
                    let setting = value()?;
                    let (name, value) = setting.split_once('=').ok_or("--set needs NAME=VALUE")?;
                    options.settings.push((name.into(), value.into()));
                }
                "--no-sum" => options.sum = false,
                "--explain" => options.explain = true,
                "--reload" => options.reload = true,
                "--reindex" => options.reindex = true,
                "--out" => options.out = Some(value()?.into()),
                "--load" => options.action = Action::Load,
                "--psql" => {
                    options.action = Action::Psql;
                    options.psql_arguments.extend(&mut arguments);
                }
                "--cut-test-data" => options.action = Action::CutTestData,
                "--help" => options.action = Action::Help,
                "sweep" => options.sweep = true,
                name if options.sweep && !name.starts_with('-') => {
                    options.functions.push(name.into())
                }
                "all" => {
                    options.workloads.extend(WORKLOADS);
                    options.studies = STUDIES.to_vec();
                }
                word => match STUDIES.iter().find(|&&name| name == word) {
                    Some(&study) => options.studies.push(study),
                    None => options.workloads.extend(workloads(word)?),
                },
            }
        }
        if options.workloads.is_empty() && options.studies.is_empty() && !options.sweep {
            options.workloads.extend(WORKLOADS);
        }
        options.sweep |= options.workloads.contains(&SWEEP);
        options.workloads.retain(|&number| number != SWEEP);
        options.workloads.sort_unstable();
        options.workloads.dedup();
        Ok(options)
    }

    pub fn scale(&self) -> f64 {
        self.fixes as f64 / FIXES
    }

    pub fn includes(&self, system: System) -> bool {
        !System::RIVALS.contains(&system) || self.rivals.contains(&system)
    }
}

fn positive(text: &str) -> Result<f64, String> {
    let number = text
        .parse()
        .ok()
        .filter(|&x: &f64| x > 0.0 && x.is_finite());
    number.ok_or(format!("{text} is not a positive number"))
}

fn rivals(names: &str) -> Result<Vec<System>, String> {
    let named = |name| {
        let found = System::RIVALS
            .into_iter()
            .find(|rival| rival.name() == name);
        found.ok_or(format!("there is no system {name}"))
    };
    let names = names
        .split(',')
        .filter(|name| !["none", "atoll"].contains(name));
    names.map(named).collect()
}

fn workloads(word: &str) -> Result<impl Iterator<Item = u32>, String> {
    let number = |text: &str| {
        let number = text.parse().ok().filter(|n| WORKLOADS.contains(n));
        number.ok_or(format!("{word} is no workload, study or option"))
    };
    let (first, last) = word.split_once('-').unwrap_or((word, word));
    Ok(number(first)?..=number(last)?)
}
