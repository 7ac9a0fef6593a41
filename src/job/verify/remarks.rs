//! Finds likely mistakes in a protocol's details. They are reported early, since a finished protocol cannot be changed.

use std::collections::HashMap;

use chrono::{Datelike, NaiveDate};

use super::conditions::Ambient;
use super::details::VerificationKind;
use super::device_under_test::Conclusion;
use super::point::Band;
use super::report::VerificationReport;
use crate::store::{self, Store};

/// No Modbus instrument is older.
const MIN_YEAR: i32 = 1970;

#[derive(Clone, Debug, PartialEq)]
pub enum PaperworkRemark {
    /// With no interval, the registry takes the verification as valid without a time limit.
    NoInterval,
    Implausible {
        ambient: Ambient,
        typed: String,
    },
    OutsideConditions {
        ambient: Ambient,
        typed: String,
        allowed: Band,
    },
    ExpiredStandard {
        name: String,
        until: NaiveDate,
    },
    Year(String),
    NoScope,
    /// The typed serial number is not the one that the device reports.
    OtherSerial {
        typed: String,
        reported: String,
    },
    /// Another instrument has the sticker. The protocol's number is empty while its run is not finished.
    StickerTaken {
        sticker: String,
        protocol: String,
        serial: String,
    },
}

impl VerificationReport {
    /// Returns the remarks that need no other protocol.
    pub fn remarks(&self) -> Vec<PaperworkRemark> {
        let mut remarks = Vec::new();

        if self.may_be_fit() && self.details.kind == VerificationKind::Periodic && self.plan.interval_months.is_none() {
            remarks.push(PaperworkRemark::NoInterval);
        }
        for ambient in Ambient::ALL {
            let typed = self.details.ambient(ambient).trim().to_owned();
            if !ambient.values_in(&typed).into_iter().all(|value| ambient.plausible().contains(value)) {
                remarks.push(PaperworkRemark::Implausible { ambient, typed: typed.clone() });
            }
            if let Some(allowed) = self.plan.conditions.band(ambient)
                && !self.plan.conditions.allows(ambient, &typed)
            {
                remarks.push(PaperworkRemark::OutsideConditions { ambient, typed, allowed });
            }
        }
        for standard in self.laboratory.standards.iter().filter(|standard| standard.is_expired(self.finished.date())) {
            let name = standard.name.clone();
            remarks.extend(standard.valid_until.map(|until| PaperworkRemark::ExpiredStandard { name, until }));
        }
        let year = self.device.instrument.year.trim();
        if !year.is_empty() && !year.parse().is_ok_and(|year| (MIN_YEAR..=self.finished.year()).contains(&year)) {
            remarks.push(PaperworkRemark::Year(year.to_owned()));
        }
        if self.plan.lacks_scope() {
            remarks.push(PaperworkRemark::NoScope);
        }
        if let Some(reported) = self.device.other_reported_serial() {
            remarks.push(PaperworkRemark::OtherSerial { typed: self.device.serial(), reported: reported.to_owned() });
        }
        remarks
    }

    fn may_be_fit(&self) -> bool {
        matches!(self.conclusion, Conclusion::Fit | Conclusion::Incomplete)
    }

    /// An instrument that is not fit gets no sticker, whatever was typed.
    fn sticker(&self) -> Option<&str> {
        Some(self.device.instrument.sticker.trim()).filter(|sticker| self.may_be_fit() && !sticker.is_empty())
    }

    fn is_of_same_instrument(&self, other: &Self) -> bool {
        self.device.key == other.device.key && self.device.serial() == other.device.serial()
    }
}

/// Returns the remarks of each protocol, including a sticker that is also in another of them or in a stored one.
pub fn paperwork_remarks(store: &Store, reports: &[VerificationReport]) -> store::Result<Vec<Vec<PaperworkRemark>>> {
    let mut stored: Vec<VerificationReport> = Vec::new();
    let stickers: Vec<&str> = reports.iter().filter_map(VerificationReport::sticker).collect();
    if !stickers.is_empty() {
        stored = store.protocols_with_stickers(&stickers)?;
        stored.retain(|report| report.conclusion == Conclusion::Fit);
    }
    let mut holders: HashMap<&str, Vec<&VerificationReport>> = HashMap::new();
    for report in stored.iter().chain(reports) {
        if let Some(sticker) = report.sticker() {
            holders.entry(sticker).or_default().push(report);
        }
    }
    let remarks_of = |report: &VerificationReport| {
        let mut remarks = report.remarks();
        let mut others = report.sticker().and_then(|sticker| holders.get(sticker)).into_iter().flatten();
        if let Some(other) = others.find(|other| !other.is_of_same_instrument(report)) {
            remarks.push(PaperworkRemark::StickerTaken {
                sticker: report.device.instrument.sticker.trim().to_owned(),
                protocol: other.number.clone(),
                serial: other.device.serial(),
            });
        }
        remarks
    };
    Ok(reports.iter().map(remarks_of).collect())
}
