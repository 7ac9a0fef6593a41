//! Stores records that a test makes itself, so that every figure is known beforehand.

use std::ops::Range;
use std::sync::Arc;

use chrono::{NaiveDateTime, TimeDelta};

use crate::device::{Batch, Record};
use crate::job::consumption::{BreakCause, Column};
use crate::job::history::KnownDevice;
use crate::job::statement::{Statement, StatementPeriod, StatementRequest};
use crate::profile::{Catalog, Role, Value};
use crate::store::Period;
use crate::tests::service::SINCE;
use crate::tests::{EN, Rig, at};
use crate::text::Localize;

/// Holds a record's stamp, and its values by field. A field that is not named is 0.
#[derive(Clone)]
pub struct TestRecord {
    pub time: NaiveDateTime,
    values: Vec<(&'static str, f64)>,
}

pub struct TestMeter {
    pub rig: Rig,
    written: i64,
}

impl TestRecord {
    pub fn at(time: NaiveDateTime) -> Self {
        Self { time, values: Vec::new() }
    }

    pub fn with(mut self, field: &'static str, value: f64) -> Self {
        self.set(field, value);
        self
    }

    pub fn set(&mut self, field: &'static str, value: f64) {
        self.values.retain(|(id, _)| *id != field);
        self.values.push((field, value));
    }

    pub fn add(&mut self, field: &'static str, more: f64) {
        let old = self.values.iter().find(|(id, _)| *id == field).map_or(0.0, |(_, value)| *value);
        self.set(field, old + more);
    }
}

/// Hour 0 is the first of November 2024, a month of 720 hours.
pub fn hour(number: i64) -> NaiveDateTime {
    at("2024-11-01") + TimeDelta::hours(number)
}

/// Makes a healthy АДИ's opening record and `count` hours after it, with `flow` m³ in each. The record of hour N is at
/// index N + 1.
pub fn adi_hours(count: i64, flow: f64) -> Vec<TestRecord> {
    let record = |number: i64| {
        TestRecord::at(hour(number))
            .with("number", 100.0 + number as f64)
            .with("flowmeter_serial", 204_817.0)
            .with("volume_forward_delta", flow)
            .with("volume_forward", 52_600.0 + flow * (number + 1) as f64)
            .with("p1_mean", 0.5)
            .with("run_time_delta", 60.0)
            .with("run_time", 60.0 * (1000 + number) as f64)
    };
    (-1..count).map(record).collect()
}

/// Makes November's hours for an АДИ whose flow meter is replaced at index 301.
pub fn adi_with_replaced_flow_meter() -> Vec<TestRecord> {
    let mut records = adi_hours(720, 2.0);
    for record in &mut records[301..] {
        record.set("flowmeter_serial", 300_001.0);
        record.add("volume_forward", 38_400.0);
    }
    records
}

/// Makes November's statement of an АДИ whose `changed` records have these values.
pub fn adi_november(changed: Range<usize>, values: &[(&'static str, f64)]) -> Statement {
    let mut records = adi_hours(720, 2.0);
    for record in &mut records[changed] {
        values.iter().for_each(|&(field, value)| record.set(field, value));
    }
    november(&records)
}

/// Makes November's statement of an АДИ with these hours.
pub fn november(records: &[TestRecord]) -> Statement {
    TestMeter::with("adi", "hourly", records).november()
}

impl TestMeter {
    pub fn new(model: &str) -> Self {
        Self::of(Rig::connected(model, SINCE))
    }

    pub fn of(rig: Rig) -> Self {
        Self { rig, written: 0 }
    }

    pub fn with(model: &str, archive: &str, records: &[TestRecord]) -> Self {
        let mut meter = Self::new(model);
        meter.store(archive, records);
        meter
    }

    /// Changes a setting as the program knows it, with no entry in the history.
    pub fn set_fact(&mut self, id: &str, value: i64) {
        let device = self.rig.device.as_mut().unwrap();
        let mut facts = device.profile.facts.clone();
        facts.insert(id.into(), value);
        device.profile = Arc::new(device.profile.resolve(facts));
    }

    /// Adds the records after those that are stored already, in the order of writing.
    pub fn store(&mut self, archive: &str, records: &[TestRecord]) {
        let device = self.rig.device();
        let layout = device.profile.archive(archive).unwrap();
        let size = layout.fields.iter().flat_map(|field| field.cells()).max().unwrap() as usize + 1;
        let mut batch = Batch { records: Vec::new(), checkpoint: String::new() };
        for TestRecord { time, values } in records {
            let mut bytes = vec![0; size];
            layout.field(&Role::Time).unwrap().write_field(&Value::Time(*time), &mut bytes).unwrap();
            for (id, value) in values {
                layout.field_named(id).unwrap().write_field(&Value::F64(*value), &mut bytes).unwrap();
            }
            self.written += 1;
            let key = self.written.to_be_bytes().to_vec();
            batch.records.push(Record { time: Some(*time), order: self.written, key, bytes });
        }
        self.rig.store.keep(device, archive, &batch).unwrap();
    }

    pub fn known(&self) -> KnownDevice {
        KnownDevice::all(&self.rig.store, &Catalog::shipped()).unwrap().remove(0)
    }

    /// Makes the statement from the database alone.
    pub fn make(&self, request: &StatementRequest) -> crate::job::Result<Statement> {
        Statement::make(&self.rig.store, &self.known(), request, self.rig.clock.wall())
    }

    pub fn state(&self, archive: &str, from: &str, to: &str) -> Statement {
        self.make(&dates(archive, from, to)).unwrap()
    }

    pub fn since_november(&self) -> Statement {
        self.state("hourly", "2024-11-01", "")
    }

    pub fn november(&self) -> Statement {
        self.state("hourly", "2024-11-01", "2024-11-30")
    }
}

pub fn dates(archive: &str, from: &str, to: &str) -> StatementRequest {
    let period = StatementPeriod::Dates(Period::parse(from, to).unwrap());
    StatementRequest { archive: Some(archive.into()), period, ..StatementRequest::default() }
}

pub fn month(month: &str) -> StatementRequest {
    StatementRequest { period: StatementPeriod::Month(month.parse().unwrap()), ..StatementRequest::default() }
}

pub fn column<'a>(statement: &'a Statement, id: &str) -> &'a Column {
    statement.column(id).unwrap()
}

pub fn result(statement: &Statement, id: &str) -> f64 {
    column(statement, id).result.unwrap()
}

/// Returns both readings and the cause of each break.
pub fn breaks(statement: &Statement, id: &str) -> Vec<(f64, f64, BreakCause)> {
    column(statement, id).breaks.iter().map(|found| (found.before.value, found.after.value, found.cause)).collect()
}

pub fn kinds(statement: &Statement) -> Vec<&'static str> {
    statement.warnings.iter().map(|warning| warning.kind()).collect()
}

/// Returns all the warnings of one kind, in English.
pub fn told(statement: &Statement, kind: &str) -> String {
    statement.warnings.iter().filter(|warning| warning.kind() == kind).map(|warning| warning.tell(EN)).collect()
}
