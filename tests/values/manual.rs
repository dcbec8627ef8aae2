//! The SQL reference shows what its examples really print, and names everything that users call.

use crate::support::{self, Sql};

/// The text of each page of the reference.
fn pages() -> Vec<String> {
    let topics = std::fs::read_dir(support::repository("docs/sql")).unwrap();
    let mut files: Vec<_> = topics.map(|entry| entry.unwrap().path()).collect();
    files.push(support::repository("docs/constructions.md"));
    let read = |file| std::fs::read_to_string(file).unwrap();
    files.iter().map(read).collect()
}

/// Each statement of the examples, with the lines that are shown as its result.
fn examples(page: &str) -> Vec<(String, Vec<&str>)> {
    let blocks = page.split("```sql\n").skip(1);
    let lines = blocks.flat_map(|block| block.split("```").next().unwrap().lines());
    let mut examples: Vec<(String, Vec<&str>)> = Vec::new();
    for line in lines {
        match (line.strip_prefix("--> "), examples.last_mut()) {
            (Some(result), Some((_, shown))) => shown.push(result),
            (None, Some((statement, _))) if !statement.ends_with(';') => {
                *statement += &format!("\n{line}")
            }
            _ => examples.push((line.to_owned(), Vec::new())),
        }
    }
    examples
}

#[test]
fn every_example_prints_what_is_shown() {
    let pages = pages();
    assert!(pages.iter().flat_map(|page| examples(page)).count() > 20);
    pages.iter().for_each(|page| run_examples(page));
}

fn run_examples(page: &str) {
    let mut db = support::database();
    db.load_test_data();
    for (statement, shown) in examples(page) {
        let printed = if shown.first().is_some_and(|line| line.starts_with("ERROR")) {
            let error = db.fails(&statement, "");
            let parts = [
                ("ERROR", Some(error.message())),
                ("DETAIL", error.detail()),
                ("HINT", error.hint()),
            ];
            let lines = parts
                .into_iter()
                .filter_map(|(label, text)| Some(format!("{label}:  {}", text?)));
            lines.collect::<Vec<_>>().join("\n")
        } else {
            db.text(&statement)
        };
        assert_eq!(printed, shown.join("\n"), "{statement}");
    }
}

#[test]
fn every_name_is_documented() {
    let mut db = support::database();
    db.run("SELECT 'POINT EMPTY'::geodetic");
    // A function that only implements another object is documented as that object.
    let names: Vec<String> = db.column(
        "WITH member AS (
           SELECT objid AS oid FROM pg_depend
           WHERE deptype = 'e' AND refobjid = (SELECT oid FROM pg_extension WHERE extname = 'atoll'))
         SELECT '`' || proname || '[(`]' FROM pg_proc JOIN member USING (oid)
         WHERE proname LIKE 'st\\_%' OR NOT EXISTS (SELECT FROM pg_depend WHERE refobjid = oid)
         UNION SELECT '[` ]' || regexp_replace(oprname, '(.)', '\\\\\\1', 'g') || '[` ]' FROM pg_operator JOIN member USING (oid)
         UNION SELECT '`' || typname || '`' FROM pg_type JOIN member USING (oid) WHERE typcategory <> 'A'
         UNION SELECT '`' || opcname || '`' FROM pg_opclass JOIN member USING (oid)
         UNION SELECT '`' || name || '`' FROM pg_settings WHERE name LIKE 'atoll.%'",
    );
    assert!(names.len() > 70);
    let query = "SELECT coalesce(string_agg(name, ' '), '') FROM unnest($1::text[]) AS name WHERE $2 !~* name";
    assert_eq!(
        db.value_with::<String>(query, &[&names, &pages().concat().replace("\\|", "|")]),
        ""
    );
}
