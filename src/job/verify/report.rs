//! A report is the finished record of one device's verification.

use chrono::{Datelike, Months, NaiveDate, NaiveDateTime};
use serde::{Deserialize, Serialize};

use super::details::Details;
use super::device_under_test::{Conclusion, DeviceUnderTest, ProtocolLine};
use super::error::VerifyError;
use super::laboratory::Laboratory;
use super::plan::{Plan, StepRepeat};
use super::run::Run;
use super::series::SeriesResult;
use crate::profile::Label;
use crate::store::verification::IssuedProtocol;
use crate::store::{self, Store, StoreFault};

/// Every verdict in it is stored, so no later release can judge it differently.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub struct VerificationReport {
    pub number: String,
    pub simulated: bool,
    pub started: NaiveDateTime,
    pub finished: NaiveDateTime,
    pub conclusion: Conclusion,
    /// Only a fit instrument has one, and only if the plan gives the interval.
    pub valid_until: Option<NaiveDate>,
    pub plan: Plan,
    /// It lists only the standards that were used.
    pub laboratory: Laboratory,
    pub details: Details,
    #[serde(rename = "subject")]
    pub device: DeviceUnderTest,
    #[serde(default)]
    pub series: Vec<SeriesResult>,
}

/// This is a line in the list of protocols.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub struct ReportSummary {
    pub number: String,
    pub finished: NaiveDateTime,
    pub model: Label,
    pub serial: String,
    pub owner: String,
    pub conclusion: Conclusion,
    #[serde(default)]
    pub sticker: String,
    #[serde(default)]
    pub verifier: String,
}

impl ReportSummary {
    /// Returns whether each word of the query occurs in one of its fields. Case is ignored.
    pub fn matches(&self, query: &str) -> bool {
        let dates = self.finished.format("%Y-%m-%d %d.%m.%Y");
        let Self { number, model, serial, owner, sticker, verifier, .. } = self;
        let text =
            format!("{number} {dates} {} {} {serial} {owner} {sticker} {verifier}", model.ru, model.en).to_lowercase();
        query.to_lowercase().split_whitespace().all(|word| text.contains(word))
    }
}

impl VerificationReport {
    pub fn load(store: &Store, number: &str) -> store::Result<Option<Self>> {
        store.protocol(number)
    }

    /// Protocols are never deleted, so one that was listed and is not there means damage.
    pub fn load_listed(store: &Store, number: &str) -> store::Result<Self> {
        Self::load(store, number)?.ok_or_else(|| StoreFault::Damaged.at(&store.path()))
    }

    /// The newest comes first.
    pub fn list(store: &Store) -> store::Result<Vec<ReportSummary>> {
        store.protocol_summaries()
    }

    /// Returns the series that end with this repeat.
    pub fn series_after(&self, at: StepRepeat) -> impl Iterator<Item = &SeriesResult> {
        self.series.iter().filter(move |series| series.after == at)
    }

    /// Returns the series that are printed below this line. An attempt that was made again has none.
    pub fn series_below(&self, line: ProtocolLine) -> Vec<&SeriesResult> {
        if line.counts { self.series_after(line.at).collect() } else { Vec::new() }
    }

    fn summary(&self) -> ReportSummary {
        ReportSummary {
            number: self.number.clone(),
            finished: self.finished,
            model: self.device.model.clone(),
            serial: self.device.serial(),
            owner: self.device.instrument.owner.clone(),
            conclusion: self.conclusion,
            sticker: self.device.instrument.sticker.trim().to_owned(),
            verifier: self.laboratory.metrologist.clone(),
        }
    }
}

/// Returns the day before the same date, or the last day of the month if that month has no such date.
fn last_valid_day(verified: NaiveDate, months: u32) -> Option<NaiveDate> {
    let same_date = verified.checked_add_months(Months::new(months))?;
    if same_date.day() == verified.day() { same_date.pred_opt() } else { Some(same_date) }
}

impl Run {
    /// Returns the protocols as they would be if the run were finished now. They have a number only if one was typed.
    pub fn preview(&self, now: NaiveDateTime) -> Vec<VerificationReport> {
        let report = |device: &DeviceUnderTest| {
            let conclusion = self.conclusion(device);
            let months = self.plan().interval_months.filter(|_| conclusion == Conclusion::Fit);
            VerificationReport {
                number: device.instrument.number.trim().to_owned(),
                simulated: self.simulated,
                started: self.started,
                finished: now,
                conclusion,
                valid_until: months.and_then(|months| last_valid_day(now.date(), months)),
                plan: self.plan().clone(),
                laboratory: self.laboratory.for_protocol(),
                details: self.details.clone(),
                device: device.clone(),
                series: device.series(self.plan()),
            }
        };
        self.devices.iter().map(report).collect()
    }

    /// Turns the run into a protocol for each device, all or none.
    ///
    /// The page from `print` is stored with each, so that a reprint is the same even if the templates change.
    pub fn finish(
        &self,
        store: &Store,
        now: NaiveDateTime,
        print: impl Fn(&VerificationReport) -> store::Result<String>,
    ) -> Result<Vec<VerificationReport>, VerifyError> {
        let mut reports = self.preview(now);
        assign_numbers(&mut reports, store.protocol_numbers()?, now.year())?;
        let mut issued = Vec::new();
        for record in &reports {
            let page = print(record)?;
            issued.push(IssuedProtocol { number: &record.number, summary: record.summary(), record, page });
        }
        if store.issue_protocols(self.draft, &issued)? { Ok(reports) } else { Err(VerifyError::ChangedElsewhere) }
    }
}

fn assign_numbers(reports: &mut [VerificationReport], mut taken: Vec<String>, year: i32) -> Result<(), VerifyError> {
    for typed in reports.iter().map(|report| &report.number).filter(|number| !number.is_empty()) {
        if taken.contains(typed) {
            return Err(VerifyError::NumberTaken(typed.clone()));
        }
        taken.push(typed.clone());
    }
    let prefix = format!("{year}-");
    let last = taken.iter().filter_map(|number| number.strip_prefix(&prefix)?.parse::<u32>().ok()).max();
    let unnumbered = reports.iter_mut().filter(|report| report.number.is_empty());
    for (report, count) in unnumbered.zip(u64::from(last.unwrap_or(0)) + 1..) {
        report.number = format!("{prefix}{count:04}");
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_verification_of_29_february_is_valid_to_the_28th() {
        for (verified, months, last) in [
            ("2024-02-29", 12, "2025-02-28"),
            ("2024-02-29", 48, "2028-02-28"),
            ("2025-08-31", 6, "2026-02-28"),
            ("2023-03-01", 12, "2024-02-29"),
            ("2025-03-14", 48, "2029-03-13"),
        ] {
            assert_eq!(last_valid_day(verified.parse().unwrap(), months).unwrap().to_string(), last);
        }
    }
}
