//! The benchmark's tables, as files for `COPY` that every system reads alike.

pub mod shape;
pub mod sources;
pub mod test_data;
pub mod windows;

use std::f64::consts::TAU;
use std::fmt::Display;
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::PathBuf;

use shape::Shape;

/// Where sources, tables, the cluster and results are kept between runs.
pub fn cache() -> PathBuf {
    let folder = std::env::var_os("ATOLL_BENCH").expect("run this through `make bench`");
    fs::canonicalize(folder).expect("ATOLL_BENCH exists")
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Table {
    Countries,
    Places,
    Shores,
    Counties,
    Fixes,
    /// Windows too large to be written into a query.
    Windows,
}

impl Table {
    pub fn name(self) -> &'static str {
        match self {
            Table::Countries => "countries",
            Table::Places => "places",
            Table::Shores => "shores",
            Table::Counties => "counties",
            Table::Fixes => "fixes",
            Table::Windows => "windows",
        }
    }

    pub fn id_type(self) -> &'static str {
        match self {
            Table::Countries | Table::Windows => "text PRIMARY KEY",
            _ => "int",
        }
    }

    /// The file of ids and hex EWKB, written if need be. `fixes` is the size of that table.
    pub fn file(self, fixes: usize) -> PathBuf {
        let path = cache().join(match self {
            Table::Fixes => format!("tables/fixes-{fixes}.tsv"),
            _ => format!("tables/{}.tsv", self.name()),
        });
        if !path.exists() {
            eprintln!("writing {}", path.display());
            fs::create_dir_all(cache().join("tables")).unwrap();
            let partial = path.with_extension("partial");
            let file = BufWriter::new(File::create(&partial).unwrap());
            let places = || sources::places().into_iter().map(|place| place.position());
            match self {
                Table::Countries => write(file, sources::countries()),
                Table::Places => write(file, (1..).zip(places().map(Shape::Point))),
                Table::Shores => write(file, (1..).zip(sources::shores())),
                Table::Counties => write(file, (1..).zip(sources::counties())),
                Table::Fixes => write(file, (1..=fixes).zip(scatter(places().collect()))),
                Table::Windows => write(file, windows::stored()),
            }
            fs::rename(partial, &path).unwrap();
        }
        path
    }
}

fn write(mut file: impl Write, rows: impl IntoIterator<Item = (impl Display, Shape)>) {
    for (id, shape) in rows {
        writeln!(file, "{id}\t{}", shape.hex_ewkb()).unwrap();
    }
    file.flush().unwrap();
}

/// Endless points, each a random place plus normal noise of 0.05°.
fn scatter(places: Vec<[f64; 2]>) -> impl Iterator<Item = Shape> {
    let mut random = fastrand::Rng::with_seed(1);
    std::iter::repeat_with(move || {
        let [longitude, latitude] = places[random.usize(..places.len())];
        // Box and Muller's transform.
        let radius = 0.05 * libm::sqrt(-2.0 * libm::log(1.0 - random.f64()));
        let (north, east) = libm::sincos(TAU * random.f64());
        let latitude = (latitude + radius * north).clamp(-90.0, 90.0);
        Shape::Point([shape::wrap(longitude + radius * east), latitude])
    })
}

/// Shapes that are subdivided beforehand.
#[derive(Clone)]
pub struct Cut {
    pub name: String,
    pub source: String,
}

impl Cut {
    pub fn table(&self) -> String {
        format!("subdivided.\"{}\"", self.name)
    }

    /// The pieces drive, as is faster; left to itself, the planner sometimes scans `table`.
    pub fn join(&self, table: Table) -> String {
        format!(
            "FROM {} w, LATERAL (SELECT id FROM {} WHERE ST_Intersects(w.g, g) OFFSET 0) t",
            self.table(),
            table.name()
        )
    }
}
