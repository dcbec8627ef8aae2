//! Timing: the systems take turns, until each has had its share of time.
//!
//! A time is the client's, from sending the text to having the answer. atoll keeps prepared
//! windows for as long as a connection lives, so each of its turns has a new connection. That
//! first asks about a twin of the window, then about the window (the first use), then about it
//! again (the repeated use). A peer keeps nothing between statements, so it keeps its connection.

use std::time::Instant;

use postgres::SimpleQueryMessage;
use postgres::error::SqlState;

use crate::case::{Case, Query, Target};
use crate::cluster::Cluster;
use crate::support::{Database, Sql};
use crate::system::System;

pub const COUNT: &str = "count(*)";
pub const SUM: &str = "sum(t.id)";

/// Seconds after which even atoll, or a peer that has yet to prove a target, is stopped.
const LONGEST: f64 = 180.0;
/// A peer slower than this many seconds is run once, with no run to warm up and none for the sum.
const SLOW: f64 = 2.0;
/// Below this many seconds the state of the processor's caches shows, so a turn starts with
/// extra untimed runs.
const BRIEF: f64 = 0.01;

/// Times in seconds.
#[derive(Clone, Default)]
pub struct Samples(pub Vec<f64>);

impl Samples {
    fn quantile(&self, share: f64) -> f64 {
        let mut sorted = self.0.clone();
        sorted.sort_by(f64::total_cmp);
        let place = share * (sorted.len() - 1) as f64;
        let (below, above) = (
            sorted[place.floor() as usize],
            sorted[place.ceil() as usize],
        );
        below + (above - below) * place.fract()
    }

    pub fn median(&self) -> f64 {
        self.quantile(0.5)
    }

    /// Half the distance between the quartiles, as a share of the median.
    pub fn spread(&self) -> f64 {
        (self.quantile(0.75) - self.quantile(0.25)) / 2.0 / self.median()
    }
}

#[derive(Clone, Default)]
pub struct Timing {
    pub first: Samples,
    pub repeated: Samples,
    pub answer: i64,
    pub sampled: bool,
}

#[derive(Clone)]
pub enum Stop {
    /// Stopped after this many seconds.
    TimedOut(f64),
    Failed(String),
}

pub type Outcome = Result<Timing, Stop>;

/// Each system's outcome, atoll's first.
#[derive(Default)]
pub struct Heat(pub Vec<(System, Outcome)>);

impl Heat {
    pub fn of(&self, system: System) -> Option<&Outcome> {
        let found = self.0.iter().find(|(entrant, _)| *entrant == system);
        found.map(|(_, outcome)| outcome)
    }

    pub fn timing(&self, system: System) -> Option<&Timing> {
        self.of(system)?.as_ref().ok()
    }

    /// The median time of the first use, or the lower bound that a timeout gives.
    pub fn seconds(&self, system: System) -> Option<f64> {
        match self.of(system)? {
            Ok(timing) => Some(timing.first.median()),
            Err(Stop::TimedOut(seconds)) => Some(*seconds),
            Err(Stop::Failed(_)) => None,
        }
    }

    pub fn is_slow(&self, system: System) -> bool {
        self.timing(system)
            .is_none_or(|timing| timing.first.median() > SLOW)
    }
}

/// Runs a query that gives one integer, and returns that with the seconds taken.
pub fn ask(db: &mut Database, sql: &str) -> Result<(i64, f64), Stop> {
    let start = Instant::now();
    let result = db.simple_query(sql);
    let seconds = start.elapsed().as_secs_f64();
    let messages = result.map_err(|error| match error.as_db_error() {
        Some(raised) if *raised.code() == SqlState::QUERY_CANCELED => Stop::TimedOut(seconds),
        Some(raised) => Stop::Failed(raised.message().to_owned()),
        None => Stop::Failed(error.to_string()),
    })?;
    let answer = messages.iter().find_map(|message| match message {
        SimpleQueryMessage::Row(row) => row.get(0).map(|text| text.parse().unwrap()),
        SimpleQueryMessage::CommandComplete(rows) => {
            Some(*rows as i64).filter(|_| messages.len() == 1)
        }
        _ => None,
    });
    Ok((answer.unwrap_or(0), seconds))
}

struct Runner<'a> {
    query: &'a Query,
    aggregate: &'a str,
    kept: Option<Database>,
    spent: f64,
    outcome: Outcome,
}

impl Runner<'_> {
    fn has_had_enough(&self, budget: f64) -> bool {
        let Ok(timing) = &self.outcome else {
            return true;
        };
        let turns = timing.first.0.len();
        let too_slow_for_three =
            self.query.system != System::Atoll && self.spent > SLOW * budget.max(1.0);
        let most = (31.0 * budget).max(3.0) as usize;
        turns >= most || (turns >= 3 && self.spent > budget) || (turns >= 1 && too_slow_for_three)
    }

    fn take_turn(&mut self, cluster: &Cluster, timeout: f64) -> Result<(), Stop> {
        let (query, system) = (self.query, self.query.system);
        let is_new = self.kept.is_none();
        let mut db = self.kept.take().unwrap_or_else(|| {
            let mut db = cluster.connect_loaded(system);
            db.run(&format!(
                "SET statement_timeout = {:.0}",
                (timeout * 1e3).max(1.0)
            ));
            db
        });
        let mut run = |rows: &str| ask(&mut db, &format!("SELECT {} {rows}", self.aggregate));
        let timing = self.outcome.as_mut().map_err(|stop| stop.clone())?;
        let mut runs = Vec::new();
        if system.is_atoll() {
            if let Some(rehearsal) = &query.rehearsal
                && run(rehearsal)?.1 < BRIEF
            {
                run(rehearsal)?;
                run(rehearsal)?;
            }
            runs.push(run(&query.rows)?);
            if system == System::Atoll {
                runs.push(run(&query.rows)?);
            }
        } else {
            let mut latest = run(&query.rows)?;
            if latest.1 < BRIEF {
                run(&query.rows)?;
            }
            if latest.1 < BRIEF || (is_new && latest.1 < SLOW) {
                latest = run(&query.rows)?;
            }
            runs.push(latest);
        }
        if timing.first.0.is_empty() {
            timing.answer = runs[0].0;
        }
        for ((answer, seconds), samples) in runs
            .into_iter()
            .zip([&mut timing.first, &mut timing.repeated])
        {
            if answer != timing.answer {
                return Err(Stop::Failed(format!(
                    "answered {}, then {answer}",
                    timing.answer
                )));
            }
            samples.0.push(seconds * query.sampling.unwrap_or(1.0));
        }
        self.kept = (!system.is_atoll()).then_some(db);
        Ok(())
    }
}

/// Long enough for a peer that is stopped to have proved its target.
fn timeout(cluster: &Cluster, case: &Case, query: &Query, ours: &Outcome) -> f64 {
    if query.system.is_atoll() || query.sampling.is_some() {
        return LONGEST;
    }
    let ours = ours.as_ref().map_or(0.0, |timing| timing.first.median());
    let proofs = case.targets.iter().map(|target| match *target {
        Target::AtLeast(ratio, rival) if rival == query.system => (1.5 * ratio * ours).min(LONGEST),
        _ => 0.0,
    });
    proofs.fold(cluster.options.timeout, f64::max)
}

/// Times `aggregate` over each query's rows. atoll's query comes first.
pub fn race(cluster: &Cluster, case: &Case, queries: &[&Query], aggregate: &str) -> Heat {
    let mut runners = Vec::new();
    for &query in queries {
        if cluster.options.explain {
            explain(cluster, query, aggregate);
        }
        let sampled = query.sampling.is_some();
        runners.push(Runner {
            query,
            aggregate,
            kept: None,
            spent: 0.0,
            outcome: Ok(Timing {
                sampled,
                ..Timing::default()
            }),
        });
    }
    let budget = cluster.options.seconds;
    while runners.iter().any(|runner| !runner.has_had_enough(budget)) {
        for turn in 0..runners.len() {
            let timeout = timeout(cluster, case, runners[turn].query, &runners[0].outcome);
            let runner = &mut runners[turn];
            if !runner.has_had_enough(budget) {
                let start = Instant::now();
                if let Err(stop) = runner.take_turn(cluster, timeout) {
                    runner.outcome = Err(stop);
                }
                runner.spent += start.elapsed().as_secs_f64();
            }
        }
    }
    Heat(
        runners
            .into_iter()
            .map(|runner| (runner.query.system, runner.outcome))
            .collect(),
    )
}

fn explain(cluster: &Cluster, query: &Query, aggregate: &str) {
    let sql = format!("SELECT {aggregate} {}", query.rows);
    let plan = cluster
        .connect(query.system)
        .text(&format!("EXPLAIN {sql}"));
    eprintln!("-- {}", query.system.heading());
    for line in sql.lines().chain(plan.lines()) {
        eprintln!("{line:.200}");
    }
}

/// The checked times of one case.
pub struct Measured {
    pub case: Case,
    pub count: Heat,
    pub sum: Heat,
}
