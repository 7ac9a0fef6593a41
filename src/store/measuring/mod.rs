//! Stores measurements: the user's configuration in the project, and recordings, averages and alarms in the database.

mod alarms;
mod averages;
mod config;
mod quantity;
mod recordings;

pub(super) use alarms::ALARMS_SCHEMA;
pub use alarms::{Alarm, AlarmSide, MAX_ALARMS};
pub use averages::{Average, AverageId, SampleSummary};
pub use config::{BadChannel, Channel, Figure, MinValidPercent, MonitorConfig, Polynomial, Sound};
pub use quantity::{Quantity, SeriesColumn};
pub use recordings::{RecordedRow, Recording, RecordingId};

pub(super) const SCHEMA: &str = "
    CREATE TABLE recording (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        device INTEGER NOT NULL REFERENCES device,
        step_ms INTEGER NOT NULL,
        columns TEXT NOT NULL
    );
    CREATE TABLE recorded (
        recording INTEGER NOT NULL REFERENCES recording ON DELETE CASCADE,
        number INTEGER NOT NULL,
        time_ms INTEGER NOT NULL,
        numbers BLOB NOT NULL,
        PRIMARY KEY (recording, number)
    ) WITHOUT ROWID;
    CREATE TABLE average (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        device INTEGER NOT NULL REFERENCES device,
        result TEXT NOT NULL
    );";
