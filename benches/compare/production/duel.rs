//! One statement in atoll against one in a peer.

use std::time::Instant;

use crate::cluster::Cluster;
use crate::race::Samples;
use crate::report::{duration, met, rounded};
use crate::support::Sql;
use crate::system::System;

pub struct Duel {
    pub title: String,
    /// atoll's comes first. Each has what to run beforehand, and the statement.
    pub sides: Vec<(System, String, String)>,
    pub target: f64,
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
        }
    }

    /// Median seconds, each in a new connection, and whether the time was cut short.
    fn time(
        cluster: &Cluster,
        (system, before, sql): &(System, String, String),
        limit: f64,
    ) -> (f64, bool) {
        let (mut samples, began) = (Vec::new(), Instant::now());
        while samples.is_empty() || began.elapsed().as_secs_f64() < cluster.options.seconds / 2.0 {
            let mut db = cluster.connect_loaded(*system);
            db.run(&format!(
                "{before}; SET statement_timeout = {}",
                (1000.0 * limit) as u64
            ));
            // A statement that takes under a millisecond would measure only the catalog's caches.
            for _ in 0..if samples.last().is_some_and(|&seconds| seconds < 0.02) {
                3
            } else {
                1
            } {
                let start = Instant::now();
                match db.batch_execute(sql) {
                    Ok(()) => samples.push(start.elapsed().as_secs_f64()),
                    Err(error) if error.code().is_some_and(|code| code.code() == "57014") => {
                        return (limit, true);
                    }
                    Err(error) => panic!("{error:?} in {sql}"),
                }
            }
        }
        (Samples(samples).median(), false)
    }

    pub fn row(&self, cluster: &Cluster, number: u32) -> Vec<String> {
        let (ours, _) = Self::time(cluster, &self.sides[0], 600.0);
        let mut row = vec![format!("{number}. {}", self.title), duration(ours)];
        row.extend(self.sides.get(1).map_or_else(Default::default, |peer| {
            let (theirs, is_cut) = Self::time(
                cluster,
                peer,
                cluster.options.timeout.max(1.05 * ours * self.target),
            );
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
