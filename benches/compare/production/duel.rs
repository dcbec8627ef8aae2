//! One statement in atoll against one in a peer.

use std::time::Instant;

use crate::cluster::Cluster;
use crate::race::Samples;
use crate::report::{duration, met, rounded};
use crate::support::Sql;
use crate::system::System;

/// Seconds after which any statement is stopped.
const PATIENCE: f64 = 600.0;

pub struct Duel {
    pub title: String,
    /// atoll's comes first. Each has what to run beforehand, and the statement.
    pub sides: Vec<(System, String, String)>,
    pub target: f64,
    /// Whether the peer is stopped once it has proved the target.
    pub stops_peer: bool,
}

impl Duel {
    /// The same text for both, with `TYPE` for the type of shapes.
    pub fn new(title: &str, peer: System, sql: &str, target: f64) -> Self {
        Self::of(title, peer, [sql; 2], target)
    }

    pub fn of(title: &str, peer: System, statements: [&str; 2], target: f64) -> Self {
        let side = |(system, sql): (System, &str)| {
            (
                system,
                String::new(),
                sql.replace("TYPE", system.type_name()),
            )
        };
        Self {
            title: title.into(),
            sides: [System::Atoll, peer]
                .into_iter()
                .zip(statements)
                .map(side)
                .collect(),
            target,
            stops_peer: true,
        }
    }

    /// Adds the seconds of one turn in a new connection. False if it was stopped at the limit.
    fn take_turn(
        cluster: &Cluster,
        (system, before, sql): &(System, String, String),
        limit: f64,
        samples: &mut Samples,
    ) -> bool {
        let mut db = cluster.connect_loaded(*system);
        db.run(&format!(
            "{before}; SET statement_timeout = {}",
            (1000.0 * limit) as u64
        ));
        // A statement that takes under a millisecond would measure only the catalog's caches.
        let is_short = samples.0.last().is_some_and(|&seconds| seconds < 0.02);
        for _ in 0..if is_short { 3 } else { 1 } {
            let start = Instant::now();
            match db.batch_execute(sql) {
                Ok(()) => samples.0.push(start.elapsed().as_secs_f64()),
                Err(error) if error.code().is_some_and(|code| code.code() == "57014") => {
                    samples.0 = vec![limit];
                    return false;
                }
                Err(error) => panic!("{error:?} in {sql}"),
            }
        }
        true
    }

    /// The samples of each side, and whether the peer was stopped. The machine's speed drifts, so
    /// they take turns: three at least, unless those are long.
    fn time(&self, cluster: &Cluster) -> ([Samples; 2], bool) {
        let [mut ours, mut theirs] = [(); 2].map(|()| Samples(Vec::new()));
        let (options, began) = (&cluster.options, Instant::now());
        let (mut turns, mut is_cut) = (0, false);
        let has_time = |turns| {
            began.elapsed().as_secs_f64() < options.seconds * if turns < 3 { 10.0 } else { 1.0 }
        };
        while turns == 0 || (!is_cut && has_time(turns)) {
            Self::take_turn(cluster, &self.sides[0], PATIENCE, &mut ours);
            let limit = match self.stops_peer {
                true => options.timeout.max(1.05 * ours.median() * self.target),
                false => PATIENCE,
            };
            is_cut = self
                .sides
                .get(1)
                .is_some_and(|peer| !Self::take_turn(cluster, peer, limit, &mut theirs));
            turns += 1;
        }
        ([ours, theirs], is_cut)
    }

    pub fn row(&self, cluster: &Cluster, number: u32) -> Vec<String> {
        let ([ours, theirs], is_cut) = self.time(cluster);
        let ours = ours.median();
        let mut row = vec![format!("{number}. {}", self.title), duration(ours)];
        row.extend(self.sides.get(1).map_or_else(Default::default, |peer| {
            let theirs = theirs.median();
            let over = if is_cut { "over " } else { "" };
            let verdict = format!("{}×: {}", self.target, met(theirs >= ours * self.target));
            [
                format!("{} {over}{}", peer.0.name(), duration(theirs)),
                format!("{over}{}×", rounded(theirs / ours)),
                verdict,
            ]
        }));
        eprintln!("{}", row.join("  "));
        row
    }
}
