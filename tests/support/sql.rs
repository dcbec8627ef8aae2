//! Queries that must succeed, or must fail in a given way.

use postgres::error::DbError;
use postgres::types::{FromSqlOwned, ToSql};
use postgres::{GenericClient, SimpleQueryMessage};

pub trait Sql: GenericClient {
    /// Runs statements. Several in one call form one transaction, so give VACUUM its own.
    #[track_caller]
    fn run(&mut self, sql: &str) {
        succeeded(sql, self.batch_execute(sql));
    }

    /// The first column of the only row.
    #[track_caller]
    fn value<T: FromSqlOwned>(&mut self, sql: &str) -> T {
        self.value_with(sql, &[])
    }

    #[track_caller]
    fn value_with<T: FromSqlOwned>(&mut self, sql: &str, parameters: &[&(dyn ToSql + Sync)]) -> T {
        let row = succeeded(sql, self.query_one(sql, parameters));
        succeeded(sql, row.try_get(0))
    }

    /// The first column of every row.
    #[track_caller]
    fn column<T: FromSqlOwned>(&mut self, sql: &str) -> Vec<T> {
        let rows = succeeded(sql, self.query(sql, &[]));
        succeeded(sql, rows.iter().map(|row| row.try_get(0)).collect())
    }

    /// The result as the server prints it: a line a row, `|` between columns, `NULL` for NULL.
    #[track_caller]
    fn text(&mut self, sql: &str) -> String {
        let mut lines = Vec::new();
        for message in succeeded(sql, self.simple_query(sql)) {
            if let SimpleQueryMessage::Row(row) = message {
                let columns = (0..row.len()).map(|column| row.get(column).unwrap_or("NULL"));
                lines.push(columns.collect::<Vec<_>>().join("|"));
            }
        }
        lines.join("\n")
    }

    /// The plan, without costs.
    #[track_caller]
    fn explain(&mut self, sql: &str) -> String {
        self.text(&format!("EXPLAIN (COSTS OFF) {sql}"))
    }

    /// The error that `sql` must raise, whose SQLSTATE must start with `state`.
    #[track_caller]
    fn fails(&mut self, sql: &str, state: &str) -> DbError {
        let Err(error) = self.batch_execute(sql) else {
            panic!("expected SQLSTATE {state}, but this succeeded: {sql:.2000}");
        };
        match error.as_db_error() {
            Some(raised) if raised.code().code().starts_with(state) => raised.clone(),
            _ => panic!(
                "expected SQLSTATE {state}, got {}\nin: {sql:.2000}",
                describe(&error)
            ),
        }
    }
}

impl<C: GenericClient> Sql for C {}

#[track_caller]
fn succeeded<T>(sql: &str, result: Result<T, postgres::Error>) -> T {
    match result {
        Ok(value) => value,
        Err(error) => panic!("{}\nin: {sql:.2000}", describe(&error)),
    }
}

fn describe(error: &postgres::Error) -> String {
    match error.as_db_error() {
        Some(raised) => format!("{} {raised}", raised.code().code()),
        None => format!("{error:?}"),
    }
}
