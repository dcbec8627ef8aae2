//! A question, in the words of each system that can answer it.

use crate::cluster::Cluster;
use crate::data::shape::Shape;
use crate::data::{Cut, Table, windows};
use crate::system::System;

pub struct Case {
    pub title: String,
    pub tables: Vec<Table>,
    /// atoll's comes first.
    pub queries: Vec<Query>,
    pub targets: Vec<Target>,
    /// Why `geography` may rightly be doubted here. Without a reason, it must agree.
    pub doubt: Option<&'static str>,
    /// A query whose answer must be the same in atoll and `geography`, where the timed one is too
    /// slow or inexact there.
    pub cross_check: Option<String>,
}

#[derive(Clone)]
pub struct Query {
    pub system: System,
    /// From `FROM` on. The rows to count are `t`.
    pub rows: String,
    /// The like for another window, which warms a new connection but not its cache of shapes.
    pub rehearsal: Option<String>,
    /// What to multiply the time by, if `rows` is only a sample.
    pub sampling: Option<f64>,
    pub cut: Option<Cut>,
}

/// What the rival's time, divided by atoll's, should be.
#[derive(Clone, Copy)]
pub enum Target {
    AtLeast(f64, System),
    AtMost(f64, System),
}

pub enum Window {
    Country(&'static str),
    Ringed([f64; 2], f64),
    Perforated([f64; 2], usize),
}

impl Window {
    /// Expressions for the window and for its twin.
    fn expressions(&self, system: System) -> [String; 2] {
        let stored = |table, id: &str| format!("(SELECT g FROM {table} WHERE id = '{id}')");
        let literal = |shape: &Shape| format!("'{}'::{}", shape.hex_ewkb(), system.type_name());
        let with_twin = |table, id| [stored(table, id), stored("windows", &windows::twin_id(id))];
        match *self {
            Window::Country(id) => with_twin("countries", id),
            Window::Perforated(centre, holes) => {
                with_twin("windows", &windows::perforated_id(centre, holes))
            }
            Window::Ringed(centre, miles) => {
                let shape = windows::ringed(centre, miles);
                [literal(&shape), literal(&shape.twin())]
            }
        }
    }

    fn name(&self) -> String {
        match *self {
            Window::Country(id) => id.to_owned(),
            Window::Ringed([x, y], miles) => format!("{miles} miles at {x} {y}"),
            Window::Perforated(centre, holes) => windows::perforated_id(centre, holes),
        }
    }
}

impl Query {
    pub fn new(system: System, rows: String) -> Query {
        Query {
            system,
            rows,
            rehearsal: None,
            sampling: None,
            cut: None,
        }
    }
}

impl Case {
    /// A question that atoll and these rivals each put as `query` says.
    pub fn new(
        title: impl Into<String>,
        tables: &[Table],
        rivals: &[System],
        query: impl Fn(System) -> Query,
    ) -> Case {
        let systems = [System::Atoll].into_iter().chain(rivals.iter().copied());
        Case {
            title: title.into(),
            tables: tables.to_vec(),
            queries: systems.map(query).collect(),
            targets: Vec::new(),
            doubt: None,
            cross_check: None,
        }
    }

    /// The rows of `table` that meet `window`.
    pub fn window(
        title: impl Into<String>,
        table: Table,
        window: &Window,
        rivals: &[System],
    ) -> Case {
        let tables: &[Table] = match window {
            Window::Country(_) => &[table, Table::Countries, Table::Windows],
            Window::Perforated(..) => &[table, Table::Windows],
            Window::Ringed(..) => &[table],
        };
        let name = table.name();
        let mut case = Case::new(title, tables, rivals, |system| {
            let meeting = |window| format!("FROM {name} t WHERE ST_Intersects(t.g, {window})");
            let [real, twin] = window.expressions(system);
            if system != System::Subdivided {
                return Query {
                    rehearsal: Some(meeting(twin)),
                    ..Query::new(system, meeting(real))
                };
            }
            let cut = Cut {
                name: window.name(),
                source: format!("SELECT {real}"),
            };
            let join = cut.join(table);
            // A point seldom meets two pieces, so the peer is spared the cost of DISTINCT there.
            let rows = match table {
                Table::Shores => format!("FROM (SELECT DISTINCT t.id {join}) t"),
                _ => join,
            };
            Query {
                cut: Some(cut),
                ..Query::new(system, rows)
            }
        });
        if matches!(window, Window::Country(_)) {
            case.doubt = Some(INVALID_COUNTRIES);
        }
        case
    }

    pub fn aiming(mut self, targets: &[Target]) -> Case {
        self.targets = targets.to_vec();
        self
    }

    /// The queries of the systems that this run includes, with their tables ready.
    pub fn prepare(&self, cluster: &Cluster) -> Vec<&Query> {
        let included = |query: &&Query| cluster.options.includes(query.system);
        let queries: Vec<&Query> = self.queries.iter().filter(included).collect();
        for query in &queries {
            for &table in &self.tables {
                if query.system.is_atoll() || table != Table::Windows {
                    cluster.provide(query.system, table);
                }
            }
            if let Some(cut) = &query.cut {
                cluster.provide_cut(cut);
            }
        }
        queries
    }
}

pub const INVALID_COUNTRIES: &str = "it does not define the inside of an invalid polygon";
