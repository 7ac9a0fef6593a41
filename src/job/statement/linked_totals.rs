//! Finds the totals of a statement's amounts, in the same archive or in another.

use std::collections::BTreeMap;

use chrono::{NaiveDateTime, TimeDelta};

use crate::job::consumption::{Column, Consumption, Mismatch, Units, Warning, unit_factor};
use crate::job::history::KnownDevice;
use crate::profile::{Archive, ArchiveKind, Id};
use crate::store::{self, Period, Store};

/// Links a total to the amount that is its increase.
pub struct LinkedTotal {
    pub amount: Id,
    pub archive: Id,
    /// It is converted to the amount's unit.
    pub total: Column,
    pub mismatch: Option<Mismatch>,
}

#[derive(Default)]
pub struct LinkedTotals {
    pub linked: Vec<LinkedTotal>,
    /// These archives hold totals, but nothing of them is stored for the period.
    pub not_stored: Vec<Archive>,
    pub(super) warnings: Vec<Warning>,
}

impl LinkedTotals {
    /// Loads the total of each amount that is listed, or whose total is listed.
    pub(super) fn load(
        store: &Store,
        device: &KnownDevice,
        consumption: &Consumption,
        is_listed: impl Fn(&Id) -> bool,
        units: Units,
        now: NaiveDateTime,
    ) -> store::Result<Self> {
        let layout = consumption.layout();
        let mut readings = Self::default();
        let mut others: BTreeMap<&Id, Option<Consumption>> = BTreeMap::new();
        for amount in layout.fields.iter().filter(|field| field.is_amount()) {
            let Some((archive, total)) = consumption.profile.total_of(layout, &amount.id) else { continue };
            if archive.spec.id == layout.spec.id {
                if is_listed(&amount.id) || is_listed(&total.id) {
                    readings.link(consumption.column(amount), archive, consumption.column(total), true, units);
                }
                continue;
            }
            let Some(span) = consumption.span().filter(|_| is_listed(&amount.id)) else { continue };
            let amounts = consumption.column(amount);
            if amounts.not_measured {
                continue;
            }
            if !others.contains_key(&archive.spec.id) {
                let period = Period { from: Some(span.start), to: Some(span.end - TimeDelta::seconds(1)) };
                let other = Consumption::load(store, &device.profile, &device.key(), archive, period, now)?;
                if other.is_none() {
                    readings.not_stored.push(archive.clone());
                }
                others.insert(&archive.spec.id, other);
            }
            let Some(Some(other)) = others.get(&archive.spec.id) else { continue };
            let totals = other.column(total);
            let lacking = Warning::NoReadings { archive: archive.spec.name.clone() };
            // Daily totals have no readings for a period of hours that starts or ends within a day.
            let within_day = layout.spec.kind == ArchiveKind::Hourly && other.span().as_ref() != Some(&span);
            if other.reads_both_ends(&totals, &span) {
                readings.link(amounts, archive, totals, false, units);
            } else if !within_day && !readings.warnings.contains(&lacking) {
                readings.warnings.push(lacking);
            }
        }
        Ok(readings)
    }

    fn link(&mut self, amounts: Column, archive: &Archive, mut total: Column, same_records: bool, units: Units) {
        if same_records && amounts.is_unkept_time(&total) {
            return;
        }
        let mut mismatch = amounts.against(&total, same_records);
        if let Some((own, wanted)) = total.field.unit.clone().zip(amounts.field.unit.as_deref()) {
            let Some(factor) = unit_factor(&own, wanted) else { return };
            total.rescale(wanted, factor);
        }
        total.convert(units);
        let chosen = amounts.field.unit.as_deref().and_then(|unit| units.chosen_for(unit));
        if let (Some(mismatch), Some((unit, factor))) = (&mut mismatch, chosen) {
            mismatch.amount.unit = Some(unit.into());
            mismatch.sum *= factor;
            mismatch.difference *= factor;
        }
        self.warnings.extend(mismatch.clone().map(|mismatch| Warning::Mismatch(mismatch.into())));
        self.linked.push(LinkedTotal { amount: amounts.field.id, archive: archive.spec.id.clone(), total, mismatch });
    }

    pub fn of_amount(&self, amount: &Id) -> Option<&LinkedTotal> {
        self.linked.iter().find(|linked| linked.amount == *amount)
    }
}
