//! Reads the live values of the rows that are in view.

use std::collections::HashMap;

use crate::job::JobError;
use crate::job::register_list::Interpretation;
use crate::profile::{Id, Param, Reading, Register, RegisterList};

const SECONDS_BETWEEN_READS: f64 = 1.0;

#[derive(Default)]
pub struct LivePreview {
    /// These are the registers of the last read.
    asked: RegisterList,
    values: HashMap<Id, (Param, Reading)>,
    pub failure: Option<JobError>,
    is_reading: bool,
    /// It is in seconds, on egui's clock.
    next_read_at: f64,
}

impl LivePreview {
    /// A value that was read under another mapping is not shown.
    pub fn value(&self, register: &Register) -> Option<&(Param, Reading)> {
        self.values.get(&register.id).filter(|_| self.asked.0.contains(register))
    }

    /// Returns the registers to read now, if a read is due. `in_view` holds indexes of the list's rows.
    pub fn begin_read(&mut self, result: &Interpretation, in_view: &[usize], now: f64) -> Option<RegisterList> {
        let shown = in_view.iter().filter_map(|index| result.rows.get(*index)?.result.register());
        let mut wanted: Vec<Register> = shown.cloned().collect();
        let exponents: Vec<Id> = wanted.iter().filter_map(|register| register.scale_from.clone()).collect();
        if !exponents.is_empty() {
            wanted.retain(|register| !exponents.contains(&register.id));
            wanted.extend(result.good_rows().filter(|register| exponents.contains(&register.id)).cloned());
        }
        let is_due = now >= self.next_read_at || wanted != self.asked.0;
        if self.is_reading || wanted.is_empty() || !is_due {
            return None;
        }
        self.is_reading = true;
        Some(RegisterList(wanted))
    }

    pub fn end_read(&mut self, asked: RegisterList, result: Result<HashMap<Id, (Param, Reading)>, JobError>, now: f64) {
        *self = Self { asked, next_read_at: now + SECONDS_BETWEEN_READS, ..Self::default() };
        match result {
            Ok(values) => self.values = values,
            Err(error) => self.failure = Some(error),
        }
    }
}
