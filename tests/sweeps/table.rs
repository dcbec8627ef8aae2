//! Reads the table of functions, which `functions/README.md` describes. The benchmark uses it too.
#![allow(dead_code, reason = "the tests and the benchmark each use a part")]

use std::collections::HashSet;
use std::fs;

use crate::support::{Database, Sql, repository};

const FORMS: [&str; 8] = [
    "any", "none", "point", "points", "line", "lines", "polygon", "polygons",
];

#[derive(Clone, Copy, PartialEq)]
pub enum Promise {
    Nothing,
    Valid,
    KeepsValid,
}

pub struct Peer {
    /// `geography` or `geometry`.
    pub type_name: String,
    pub call: String,
}

pub struct Function {
    pub signature: String,
    forms: Vec<String>,
    /// The call, in pieces. Those at odd places are the arguments that were marked `${…}`.
    pieces: Vec<String>,
    pub promise: Promise,
    pub peer: Option<Peer>,
}

impl Function {
    fn parse(line: &str) -> Option<Function> {
        let columns: Vec<&str> = line.split(" | ").map(str::trim).collect();
        let [signature, forms, call, promise, peer] = columns[..] else {
            return None;
        };
        let mut marked = call.split("${");
        let mut pieces = vec![marked.next()?.to_owned()];
        for rest in marked {
            let (argument, after) = rest.split_once('}')?;
            pieces.extend([argument.to_owned(), after.to_owned()]);
        }
        let usual = pieces.concat();
        let peer = match peer.split_once(": ").unwrap_or((peer, &usual)) {
            ("-", _) => None,
            (type_name @ ("geography" | "geometry"), call) => Some(Peer {
                type_name: type_name.into(),
                call: call.into(),
            }),
            _ => return None,
        };
        let known = |form| FORMS.contains(&form).then(|| String::from(form));
        Some(Function {
            signature: signature.into(),
            forms: forms.split(',').map(known).collect::<Option<_>>()?,
            pieces,
            promise: match promise {
                "-" => Promise::Nothing,
                "valid" => Promise::Valid,
                "keeps" => Promise::KeepsValid,
                _ => return None,
            },
            peer,
        })
    }

    pub fn is_named(&self, name: &str) -> bool {
        let own = self.signature.split('(').next().unwrap_or_default();
        own.eq_ignore_ascii_case(name)
    }

    /// The call with its usual arguments.
    pub fn call(&self) -> String {
        self.pieces.concat()
    }

    /// The usual values of the marked arguments.
    pub fn arguments(&self) -> impl Iterator<Item = &str> {
        self.pieces.iter().skip(1).step_by(2).map(String::as_str)
    }

    /// The call with another value for one marked argument.
    pub fn call_with(&self, argument: usize, value: &str) -> String {
        let mut pieces = self.pieces.clone();
        pieces[2 * argument + 1] = value.into();
        pieces.concat()
    }

    /// Whether the call mentions this column of `inputs`, or this helper.
    pub fn uses(&self, name: &str) -> bool {
        mentions(&self.call(), name)
    }

    pub fn takes_shapes(&self) -> bool {
        self.forms != ["none"]
    }

    /// A call that takes no shape goes with points, so that it runs once.
    pub fn is_for(&self, kind: &Kind) -> bool {
        self.forms.iter().any(|form| match form.as_str() {
            "any" => true,
            "none" => kind.form == "point",
            form => form == kind.form,
        })
    }
}

pub fn mentions(call: &str, name: &str) -> bool {
    let is_gap = |letter: char| !letter.is_alphanumeric() && letter != '_';
    call.split(is_gap).any(|word| word == name)
}

/// Every line of the table, or only those of `atoll` itself.
pub fn functions(with_companion: bool) -> Vec<Function> {
    let entries = fs::read_dir(repository("tests/sweeps/functions")).unwrap();
    let mut files: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    files.sort();
    let mut functions = Vec::new();
    for file in files {
        let name = file.file_name().unwrap().to_string_lossy();
        if name.ends_with(".txt") && (with_companion || !name.starts_with("postgis")) {
            for line in lines(&fs::read_to_string(&file).unwrap()) {
                let function = Function::parse(line);
                functions.push(function.unwrap_or_else(|| panic!("bad line in {name}: {line}")));
            }
        }
    }
    functions
}

/// One line for each different call, of the functions with these names, or of all if none is named.
pub fn calls(with_companion: bool, names: &[String]) -> Vec<Function> {
    let mut seen = HashSet::new();
    let mut functions = functions(with_companion);
    functions.retain(|function| {
        (names.is_empty() || names.iter().any(|name| function.is_named(name)))
            && seen.insert(function.call())
    });
    functions
}

/// Leaves out comments and blank lines.
pub fn lines(text: &str) -> impl Iterator<Item = &str> {
    (text.lines()).filter(|line| !line.trim().is_empty() && !line.starts_with('#'))
}

/// A row of `kinds.sql`.
pub struct Kind {
    pub name: String,
    pub form: String,
    pub size: i32,
    pub is_tangled: bool,
}

impl Kind {
    /// Adds a row to `inputs` with shapes of about this many vertices, and gives its id.
    pub fn add(&self, db: &mut Database, size: i32) -> i32 {
        db.value_with("SELECT add_kind($1, $2)", &[&self.name, &size])
    }
}

/// Gives a database that has atoll all that the calls need.
pub fn install(db: &mut Database) -> Vec<Kind> {
    db.run(include_str!("kinds.sql"));
    db.run(include_str!("helpers.sql"));
    let rows = db.query("SELECT name, form, size, is_tangled FROM kinds", &[]);
    let kind = |row: &postgres::Row| Kind {
        name: row.get(0),
        form: row.get(1),
        size: row.get(2),
        is_tangled: row.get(3),
    };
    rows.unwrap().iter().map(kind).collect()
}
