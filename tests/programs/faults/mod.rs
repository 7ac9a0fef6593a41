//! Tests the built program on a bad line, on a bad disk, and when it is killed.

#[cfg(target_os = "linux")]
mod disk;
mod kills;
#[cfg(target_os = "linux")]
mod line;
mod outcomes;

use chrono::{Days, Local};
use rusqlite::Connection;

use crate::support::{Sandbox, Simulator};

const DATABASE: &str = "meterbench.sqlite";

/// Returns a command that downloads the daily archive, and prints a period that stays the same while a test runs.
fn daily(adi: &Simulator) -> String {
    let [from, to] = [300, 2].map(|days| Local::now().date_naive() - Days::new(days));
    format!("archive daily --from {from} --to {to} --device adi --tcp {} --framing tcp", adi.address)
}

/// Counts the records. It fails if the database exists and is damaged.
fn stored_records(sandbox: &Sandbox) -> i64 {
    let database = Connection::open(sandbox.path(DATABASE)).unwrap();
    assert_eq!(database.query_row("PRAGMA integrity_check", [], |row| row.get::<_, String>(0)).unwrap(), "ok");
    let begun = database.table_exists(None, "record").unwrap();
    if begun { database.query_row("SELECT count(*) FROM record", [], |row| row.get(0)).unwrap() } else { 0 }
}
