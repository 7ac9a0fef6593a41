//! Stores unfinished verifications, and the finished protocols, which the database itself refuses to change.

use std::collections::HashSet;

use rusqlite::{Connection, Row, params};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::database::to_column;
use super::{Result, Store, StoreFault};

pub(super) const SCHEMA: &str = "
    CREATE TABLE verification (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        revision INTEGER NOT NULL,
        record TEXT NOT NULL
    );
    CREATE TABLE protocol (
        id INTEGER PRIMARY KEY,
        number TEXT NOT NULL UNIQUE,
        summary TEXT NOT NULL,
        record TEXT NOT NULL,
        page TEXT NOT NULL
    );
    CREATE TRIGGER protocol_is_not_changed BEFORE UPDATE ON protocol
        BEGIN SELECT RAISE(ABORT, 'a finished protocol cannot be changed'); END;
    CREATE TRIGGER protocol_is_not_deleted BEFORE DELETE ON protocol
        BEGIN SELECT RAISE(ABORT, 'a finished protocol cannot be deleted'); END;";

/// Names the last seen revision of an unfinished run, so that two copies of the program cannot overwrite each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RunDraft {
    id: i64,
    revision: i64,
}

pub struct IssuedProtocol<'a, S, R> {
    pub number: &'a str,
    pub summary: S,
    pub record: &'a R,
    /// The page is kept as it was printed.
    pub page: String,
}

impl Store {
    /// Returns `None` if the run has changed since `draft`.
    pub fn save_run(&self, draft: Option<RunDraft>, run: &impl Serialize) -> Result<Option<RunDraft>> {
        self.write(|db| {
            let record = to_column(run)?;
            let Some(RunDraft { id, revision }) = draft else {
                db.execute("INSERT INTO verification (revision, record) VALUES (0, ?1)", [record])?;
                return Ok(Some(RunDraft { id: db.last_insert_rowid(), revision: 0 }));
            };
            let changed = db.execute(
                "UPDATE verification SET record = ?1, revision = revision + 1 WHERE id = ?2 AND revision = ?3",
                params![record, id, revision],
            )?;
            Ok((changed == 1).then_some(RunDraft { id, revision: revision + 1 }))
        })
    }

    pub fn runs<R: DeserializeOwned>(&self) -> Result<Vec<(RunDraft, R)>> {
        self.query("SELECT id, revision, record FROM verification ORDER BY id DESC", [], |row| {
            Ok((RunDraft { id: row.get(0)?, revision: row.get(1)? }, record_at(row, 2)?))
        })
    }

    /// A run that has changed since `draft` is not discarded.
    pub fn discard_run(&self, draft: RunDraft) -> Result<()> {
        self.write(|db| remove(db, draft).map(drop))
    }

    /// Replaces the run with its protocols. It does nothing and returns false if the run has changed since `draft`.
    pub fn issue_protocols(
        &self,
        draft: Option<RunDraft>,
        protocols: &[IssuedProtocol<impl Serialize, impl Serialize>],
    ) -> Result<bool> {
        self.write_durably(|db| {
            if let Some(draft) = draft
                && !remove(db, draft)?
            {
                return Ok(false);
            }
            for IssuedProtocol { number, summary, record, page } in protocols {
                let sql = "INSERT INTO protocol (number, summary, record, page) VALUES (?1, ?2, ?3, ?4)";
                db.execute(sql, params![number, to_column(summary)?, to_column(record)?, page])?;
            }
            Ok(true)
        })
    }

    pub fn protocol_numbers(&self) -> Result<Vec<String>> {
        self.query("SELECT number FROM protocol", [], |row| Ok(row.get(0)?))
    }

    pub fn protocol_summaries<S: DeserializeOwned>(&self) -> Result<Vec<S>> {
        self.query("SELECT summary FROM protocol ORDER BY id DESC", [], |row| record_at(row, 0))
    }

    pub fn protocol<R: DeserializeOwned>(&self, number: &str) -> Result<Option<R>> {
        self.query_one("SELECT record FROM protocol WHERE number = ?1", [number], |row| record_at(row, 0))
    }

    /// Returns the protocols whose instrument has one of these stickers.
    pub fn protocols_with_stickers<R: DeserializeOwned>(&self, stickers: &[&str]) -> Result<Vec<R>> {
        let stickers: HashSet<&str> = stickers.iter().copied().collect();
        // The first release's summaries have no sticker, and parsing every record would be slow.
        let sql = "SELECT substr(record, instr(record, ',sticker:\"') + 10, 64), record FROM protocol ORDER BY id";
        let mut found = Vec::new();
        self.query(sql, [], |row| {
            let from_sticker: String = row.get(0)?;
            if stickers.contains(from_sticker.split('"').next().unwrap_or_default().trim()) {
                found.push(record_at(row, 1)?);
            }
            Ok(())
        })?;
        Ok(found)
    }

    /// Returns the page of a protocol that is known to exist.
    pub fn protocol_page(&self, number: &str) -> Result<String> {
        let page = self.query_one("SELECT page FROM protocol WHERE number = ?1", [number], |row| Ok(row.get(0)?))?;
        page.ok_or_else(|| StoreFault::Damaged.at(&self.path()))
    }
}

/// Some members were not optional in the first release, so a value may stand without `Some`.
pub fn parse_record<T: DeserializeOwned>(text: &str) -> Result<T, StoreFault> {
    crate::profile::ron_options().from_str(text).map_err(|_| StoreFault::Damaged)
}

fn remove(db: &Connection, RunDraft { id, revision }: RunDraft) -> Result<bool, StoreFault> {
    Ok(db.execute("DELETE FROM verification WHERE id = ?1 AND revision = ?2", [id, revision])? == 1)
}

fn record_at<T: DeserializeOwned>(row: &Row, column: usize) -> Result<T, StoreFault> {
    parse_record(&row.get::<_, String>(column)?)
}
