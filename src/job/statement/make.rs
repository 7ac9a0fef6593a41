//! Makes one device's statement from its stored records.

use std::collections::BTreeSet;

use chrono::{NaiveDateTime, NaiveTime};

use super::forms::{TimeBalance, used_forms};
use super::linked_totals::LinkedTotals;
use super::request::{StatementRequest, statement_fields};
use super::rows::{self, StatementRow};
use crate::job::consumption::{Column, Consumption, Month, ReportTime, Warning};
use crate::job::history::KnownDevice;
use crate::job::{InputError, Result};
use crate::profile::{Aggregation, Archive, ArchiveKind, FormSpec, Id, Stamp};
use crate::store::Store;

pub struct Statement {
    pub device: KnownDevice,
    pub consumption: Consumption,
    pub month: Option<Month>,
    pub report_time: ReportTime,
    /// Holds the listed fields, and the times in abnormal states even if the user left them out.
    pub columns: Vec<Column>,
    listed: BTreeSet<Id>,
    /// This is empty if the user chose the columns or the profile has no forms.
    pub forms: Vec<FormSpec>,
    pub balances: Vec<TimeBalance>,
    pub readings: LinkedTotals,
    pub lines: Vec<StatementRow>,
    /// Each row covers an interval of this kind.
    pub line_kind: ArchiveKind,
    pub warnings: Vec<Warning>,
}

impl Statement {
    /// Intervals that have not ended by `now` are not missing.
    pub fn make(store: &Store, device: &KnownDevice, request: &StatementRequest, now: NaiveDateTime) -> Result<Self> {
        let profile = &device.profile;
        let archive = request.archive(profile)?;
        let offered = statement_fields(archive);
        if let Some(id) = request.columns.iter().find(|id| offered.iter().all(|(field, _)| field.id != **id)) {
            return Err(InputError::UnknownParam(id.to_string()).into());
        }
        let period = request.dates(profile, archive);
        let as_read = request.with_stamp_meaning(profile, archive);
        let consumption = Consumption::load(store, profile, &device.key(), &as_read, period, now)?
            .filter(|_| !offered.is_empty())
            .ok_or_else(|| InputError::NothingToState(archive.spec.name.clone()))?;

        let layout = consumption.layout();
        let billing = profile.billing(archive).filter(|_| request.columns.is_empty());
        let forms = billing.map(|billing| billing.unrolled_forms()).unwrap_or_default();
        let mut listed: BTreeSet<Id> = request.columns.iter().cloned().collect();
        if listed.is_empty() {
            listed.extend(
                statement_fields(layout).into_iter().filter(|(_, usual)| *usual).map(|(field, _)| field.id.clone()),
            );
        }
        let abnormal = abnormal_aggregation(layout);
        let on_forms: BTreeSet<&Id> = forms.iter().flat_map(FormSpec::fields).collect();
        let mut columns = Vec::new();
        for (field, _) in statement_fields(layout) {
            if listed.contains(&field.id) || on_forms.contains(&field.id) || field.aggregation == Some(abnormal) {
                let mut column = consumption.column(field);
                column.convert(request.units);
                columns.push(column);
            }
        }
        let forms = used_forms(forms, &columns);
        listed.extend(forms.iter().flat_map(FormSpec::fields).cloned());
        columns.retain(|column| listed.contains(&column.field.id) || column.field.aggregation == Some(abnormal));

        let readings = LinkedTotals::load(store, device, &consumption, |id| listed.contains(id), request.units, now)?;
        let by_day = !request.every_record && rows::is_long(&consumption);
        let day_start = request.month().and(period.from).map_or(NaiveTime::MIN, |from| from.time());
        let mut statement = Self {
            device: device.clone(),
            month: request.month(),
            report_time: ReportTime::of(profile),
            balances: forms.iter().filter_map(|form| TimeBalance::of(form, &consumption, &columns)).collect(),
            lines: if by_day { rows::by_day(&consumption, day_start) } else { rows::by_record(&consumption) },
            line_kind: if by_day { ArchiveKind::Daily } else { archive.spec.kind },
            warnings: Vec::new(),
            consumption,
            columns,
            listed,
            forms,
            readings,
        };
        statement.warnings = statement.collect_warnings(!request.columns.is_empty());
        Ok(statement)
    }

    fn collect_warnings(&self, columns_chosen: bool) -> Vec<Warning> {
        let consumption = &self.consumption;
        let spec = &self.archive().spec;
        let mut warnings = Vec::new();
        if self.month.is_some() && consumption.is_unfinished() {
            warnings.push(Warning::Unfinished);
        }
        if self.month.is_some() && spec.kind == ArchiveKind::Monthly && spec.stamp == Stamp::Unknown {
            warnings.push(Warning::StampUnknown);
        }
        warnings.extend(consumption.record_warnings());
        for column in &self.columns {
            consumption.add_column_warnings(column, &mut warnings);
            if columns_chosen && column.not_measured && self.is_listed(column) {
                let names = vec![column.field.name.clone()];
                warnings.push(Warning::Unusable { names, count: column.unusable.len() as u64 });
            }
        }
        for linked in self.readings.linked.iter().filter(|linked| !linked.total.breaks.is_empty()) {
            let total = &linked.total;
            if linked.archive != spec.id || self.column(&total.field.id).is_none() {
                warnings.push(Warning::breaks_of(total));
            }
        }
        warnings.extend(self.readings.warnings.iter().cloned());
        for balance in self.balances.iter().filter(|balance| balance.idle > 0.0) {
            warnings.push(Warning::IdleTime { name: balance.name.clone(), hours: balance.idle });
        }
        warnings.extend(consumption.faults().into_iter().map(Warning::Fault));
        warnings
    }

    pub fn archive(&self) -> &Archive {
        &self.consumption.timeline.archive
    }

    pub fn column(&self, id: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.field.id == id)
    }

    pub fn is_listed(&self, column: &Column) -> bool {
        self.listed.contains(&column.field.id)
    }

    pub fn present(&self) -> usize {
        self.consumption.range.len()
    }

    pub fn missing(&self) -> u64 {
        self.consumption.missing()
    }

    /// Counts the records that lack a usable value in some column.
    pub fn left_out(&self) -> usize {
        let measured = self.columns.iter().filter(|column| !column.not_measured);
        measured.flat_map(|column| &column.unusable).collect::<BTreeSet<_>>().len()
    }
}

/// Abnormal time comes from its amounts if the record has them, and otherwise from its totals.
fn abnormal_aggregation(archive: &Archive) -> Aggregation {
    let has_amounts = archive.fields.iter().any(|field| field.aggregation == Some(Aggregation::Abnormal));
    if has_amounts { Aggregation::Abnormal } else { Aggregation::AbnormalTotal }
}
