//! Opens the database, and migrates it to the current version.

use std::path::Path;
use std::time::{Duration, Instant};

use rusqlite::Connection;

use super::database::{Store, atomically};
use super::{Result, StoreFault};
use crate::profile::SourceError;

/// Step `n` takes a database from version `n` to `n + 1`. A released step never changes.
const MIGRATIONS: [&[&str]; 2] = [
    &[
        super::devices::SCHEMA,
        super::archives::SCHEMA,
        super::history::SCHEMA,
        super::backups::SCHEMA,
        super::measuring::SCHEMA,
        super::verification::SCHEMA,
    ],
    &[
        // These make version 2.
        super::archives::RECORD_FACTS,
        super::device_labels::SCHEMA,
        super::archives::ORDER_OF_WRITING,
        super::measuring::ALARMS_SCHEMA,
    ],
];

const LOCK_WAIT: Duration = Duration::from_secs(10);

impl Store {
    pub(super) fn open(&self) -> Result<Connection, StoreFault> {
        std::fs::create_dir_all(self.data_dir.data())?;
        let connection = Connection::open(self.path())?;
        connection.busy_timeout(LOCK_WAIT)?;
        // The version is checked before anything is changed, so that a newer database is left untouched.
        let outdated = !pending(&connection)?.is_empty();
        // A write-ahead log needs memory that all its users share, and computers on a network have none.
        let remote = std::fs::canonicalize(self.data_dir.data()).is_ok_and(|folder| is_network_path(&folder));
        let (journal, synchronous) = if remote { ("DELETE", "FULL") } else { ("WAL", "NORMAL") };
        // SQLite does not wait for another program while it changes the journal mode.
        let started = Instant::now();
        while let Err(fault) = connection.pragma_update(None, "journal_mode", journal).map_err(StoreFault::from) {
            if fault != StoreFault::Locked || started.elapsed() > LOCK_WAIT {
                return Err(fault);
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        connection.pragma_update(None, "synchronous", synchronous)?;
        connection.pragma_update(None, "foreign_keys", true)?;
        if outdated {
            atomically(&connection, |connection| {
                for sql in pending(connection)?.iter().copied().flatten() {
                    connection.execute_batch(sql)?;
                }
                Ok(connection.pragma_update(None, "user_version", MIGRATIONS.len() as u32)?)
            })?;
        }
        Ok(connection)
    }
}

/// Takes a canonical path, in which Windows has replaced the letter of a mapped drive by the name of its share.
fn is_network_path(path: &Path) -> bool {
    path.to_string_lossy().starts_with(r"\\?\UNC\")
}

fn pending(connection: &Connection) -> Result<&'static [&'static [&'static str]], StoreFault> {
    let found: u32 = connection.pragma_query_value(None, "user_version", |row| row.get(0))?;
    MIGRATIONS.get(found as usize..).ok_or(SourceError::Newer { found, known: MIGRATIONS.len() as u32 }.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_share_is_told_from_a_local_disk() {
        assert!(is_network_path(Path::new(r"\\?\UNC\server\tools\meterbench-data")));
        assert!(!is_network_path(Path::new(r"\\?\C:\tools\meterbench-data")));
    }
}
