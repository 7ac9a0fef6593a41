//! The finished record of one device's verification.

use chrono::{Datelike, Months, NaiveDate, NaiveDateTime};
use serde::{Deserialize, Serialize};

use super::{Conclusion, Details, DeviceUnderTest, Laboratory, Plan, Run, VerifyError};
use crate::profile::Label;
use crate::store::verification::Issued;
use crate::store::{self, Store};

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(rename = "Protocol")]
pub struct VerificationReport {
    pub number: String,
    pub simulated: bool,
    pub started: NaiveDateTime,
    pub finished: NaiveDateTime,
    pub conclusion: Conclusion,
    /// Only a fit instrument has one, and only if the plan gives the interval.
    pub valid_until: Option<NaiveDate>,
    pub plan: Plan,
    /// With only the standards that were used.
    pub laboratory: Laboratory,
    pub details: Details,
    pub subject: DeviceUnderTest,
}

/// A line in the list of protocols.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(rename = "Summary")]
pub struct ReportSummary {
    pub number: String,
    pub finished: NaiveDateTime,
    pub model: Label,
    pub serial: String,
    pub owner: String,
    pub conclusion: Conclusion,
}

impl VerificationReport {
    pub fn load(store: &Store, number: &str) -> store::Result<Option<Self>> {
        store.protocol(number)
    }

    /// The newest first.
    pub fn list(store: &Store) -> store::Result<Vec<ReportSummary>> {
        store.protocol_summaries()
    }

    pub fn summary(&self) -> ReportSummary {
        ReportSummary {
            number: self.number.clone(),
            finished: self.finished,
            model: self.subject.model.clone(),
            serial: self.subject.serial(),
            owner: self.subject.instrument.owner.clone(),
            conclusion: self.conclusion,
        }
    }
}

impl Run {
    /// One device's protocol as it would be if the run were finished now. It has a number only if one was typed.
    pub fn preview(&self, subject: &DeviceUnderTest, now: NaiveDateTime) -> VerificationReport {
        let conclusion = subject.conclusion(self.plan());
        let months = self.plan().interval_months.filter(|_| conclusion == Conclusion::Fit);
        VerificationReport {
            number: subject.instrument.number.trim().to_owned(),
            simulated: self.simulated,
            started: self.started,
            finished: now,
            conclusion,
            valid_until: months.and_then(|months| now.date().checked_add_months(Months::new(months))?.pred_opt()),
            plan: self.plan().clone(),
            laboratory: Laboratory { standards: self.laboratory.used().cloned().collect(), ..self.laboratory.clone() },
            details: self.details.clone(),
            subject: subject.clone(),
        }
    }

    /// Turns the run into a protocol for each device, all or none. What `print` gives is kept with each, so that
    /// it reprints the same whatever becomes of the templates.
    pub fn finish(
        &self,
        store: &Store,
        now: NaiveDateTime,
        print: impl Fn(&VerificationReport) -> store::Result<String>,
    ) -> Result<Vec<VerificationReport>, VerifyError> {
        let mut protocols: Vec<VerificationReport> =
            self.subjects.iter().map(|subject| self.preview(subject, now)).collect();
        let mut taken = store.protocol_numbers()?;
        for typed in protocols.iter().map(|protocol| &protocol.number).filter(|number| !number.is_empty()) {
            if taken.contains(typed) {
                return Err(VerifyError::NumberTaken(typed.clone()));
            }
            taken.push(typed.clone());
        }
        let year = format!("{}-", now.year());
        let last = taken.iter().filter_map(|number| number.strip_prefix(&year)?.parse::<u32>().ok()).max();
        let unnumbered = protocols.iter_mut().filter(|protocol| protocol.number.is_empty());
        for (protocol, count) in unnumbered.zip(u64::from(last.unwrap_or(0)) + 1..) {
            protocol.number = format!("{year}{count:04}");
        }
        let mut issued = Vec::new();
        for record in &protocols {
            issued.push(Issued { number: &record.number, summary: record.summary(), record, page: print(record)? });
        }
        if store.issue_protocols(self.draft, &issued)? { Ok(protocols) } else { Err(VerifyError::Overtaken) }
    }
}
