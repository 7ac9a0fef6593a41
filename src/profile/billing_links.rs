//! Finds what the `billing` section of a profile refers to, and checks that all of it is there.

use super::billing::{BillingSpec, FieldRules};
use super::placeholders::Placeholders;
use super::{Aggregation, Archive, ArchiveKind, Condition, Id, Param, Profile};

impl Param {
    /// Returns whether the field is a running total, and not a figure for one interval.
    pub fn is_total(&self) -> bool {
        matches!(self.aggregation, Some(Aggregation::Total | Aggregation::AbnormalTotal))
    }

    /// Returns whether the field is an amount for one interval, so that its values add up.
    pub fn is_amount(&self) -> bool {
        matches!(self.aggregation, Some(Aggregation::Sum | Aggregation::Abnormal))
    }
}

impl Archive {
    pub fn field_named(&self, id: &str) -> Option<&Param> {
        self.fields.iter().find(|field| field.id == id)
    }
}

impl Profile {
    pub fn billing(&self, archive: &Archive) -> Option<&BillingSpec> {
        self.spec.billing.iter().find(|billing| billing.layouts.contains(&archive.spec.layout))
    }

    pub fn field_rules(&self, archive: &Archive, field: &Id) -> FieldRules {
        let stated = self.billing(archive).and_then(|billing| billing.rules(field));
        stated.unwrap_or_else(|| FieldRules { id: field.clone(), ..FieldRules::default() })
    }

    /// Returns the total of which an amount is the increase: in its own archive, or else in one of the same kind, or in
    /// any.
    pub fn total_of<'a>(&'a self, archive: &'a Archive, amount: &Id) -> Option<(&'a Archive, &'a Param)> {
        let id = self.field_rules(archive, amount).total?;
        let periodic = self.archives.iter().filter(|other| other.spec.kind != ArchiveKind::Events);
        let same_kind = periodic.clone().filter(|other| other.spec.kind == archive.spec.kind);
        let mut candidates = std::iter::once(archive).chain(same_kind).chain(periodic);
        candidates.find_map(|other| Some((other, other.field_named(&id).filter(|field| field.is_total())?)))
    }

    /// Returns the parameter that holds the current value of an archive's total.
    pub fn current_total(&self, archive: &Archive, total: &Id) -> Option<&Param> {
        let id = self.field_rules(archive, total).current.unwrap_or_else(|| total.clone());
        self.param(&id).filter(|param| param.readable() && param.is_quantity())
    }

    /// Returns the first id in the `billing` section that names nothing suitable.
    pub(super) fn unknown_in_billing(&self) -> Option<Id> {
        for billing in &self.spec.billing {
            if let Some(layout) = billing.layouts.iter().find(|layout| !self.spec.layouts.contains_key(*layout)) {
                return Some(layout.clone());
            }
            let described = self.archives.iter().filter(|archive| billing.layouts.contains(&archive.spec.layout));
            for archive in described {
                if let Some(id) = self.unknown_in_archive(billing, archive) {
                    return Some(id);
                }
            }
        }
        None
    }

    fn unknown_in_archive(&self, billing: &BillingSpec, archive: &Archive) -> Option<Id> {
        let matches_nothing =
            |pattern: &&Id| archive.fields.iter().all(|field| Placeholders::matching(pattern, &field.id).is_none());
        if let Some(pattern) = billing.fields.iter().map(|entry| &entry.id).find(matches_nothing) {
            return Some(pattern.clone());
        }
        let is_absent = |id: &&Id| archive.field_named(id).is_none();
        let has_no_aggregation = |id: &&Id| archive.field_named(id).is_none_or(|field| field.aggregation.is_none());
        let does_not_add_up = |id: &&Id| !archive.field_named(id).is_some_and(|it| it.is_amount() || it.is_total());
        let mut unknown: Vec<Id> = billing.checksum.iter().filter(is_absent).cloned().collect();
        for form in billing.unrolled_forms() {
            unknown.extend(form.fields().filter(has_no_aggregation).cloned());
            unknown.extend(form.faults.iter().filter(is_absent).cloned());
        }
        for rules in archive.fields.iter().filter_map(|field| billing.rules(&field.id)) {
            let sources = rules.meter.iter().chain(rules.faulty.iter().map(Condition::subject));
            unknown.extend(sources.filter(is_absent).cloned());
            let added = rules.made_of.iter().chain(&rules.run_time).chain(&rules.weight);
            unknown.extend(added.filter(does_not_add_up).cloned());
            unknown.extend(rules.current.iter().filter(|id| self.param(id).is_none()).cloned());
            let is_no_cause = |id: &&Id| self.param(id).is_none() && self.command(id).is_none();
            unknown.extend(rules.changed_by.iter().filter(is_no_cause).cloned());
            if self.total_of(archive, &rules.id).is_none() {
                unknown.extend(rules.total);
            }
        }
        unknown.into_iter().next()
    }
}

#[cfg(test)]
mod tests {
    use crate::profile::{Profile, SourceError};

    const ADI: &str = include_str!("../../assets/profiles/adi.ron");

    #[test]
    fn an_increase_finds_its_total_by_its_own_number() {
        let profile = Profile::parse(ADI).unwrap();
        let daily = profile.archive("daily").unwrap();
        let (archive, total) = profile.total_of(daily, &"v2_delta".into()).unwrap();
        assert_eq!((&*archive.spec.id, &*total.id), ("daily", "v2_total"));
    }

    #[test]
    fn a_reference_to_nothing_is_refused_by_name() {
        for (right, wrong, named) in [
            ("total: \"v{n}_total\"", "total: \"v{n}_weight\"", "v1_weight"),
            ("meter: \"flowmeter_serial\"", "meter: \"serial\"", "serial"),
            ("field: \"p1_mean\"", "field: \"p3_mean\"", "p3_mean"),
        ] {
            let error = Profile::parse(&ADI.replace(right, wrong)).unwrap_err();
            assert!(matches!(&error, SourceError::Invalid { id, .. } if *id == named), "{error:?}");
        }
    }
}
