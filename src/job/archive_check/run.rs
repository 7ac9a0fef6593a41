//! Loads the data that an archive is compared with, and runs each comparison.

use chrono::NaiveDateTime;

use super::findings::{ArchiveCheck, CheckedItem, CheckedTopic, NotCheckedReason};
use super::{current, increases, intervals, stamps};
use crate::job::consumption::Consumption;
use crate::job::download::download_others;
use crate::job::history::KnownDevice;
use crate::job::{Context, JobError, Result, download, find_archive};
use crate::profile::{Archive, ArchiveKind, Profile, Reading, Readings, Role};
use crate::store::{Period, Store};

const BY_LENGTH: [ArchiveKind; 3] = [ArchiveKind::Hourly, ArchiveKind::Daily, ArchiveKind::Monthly];

struct ArchiveChecker<'a> {
    store: &'a Store,
    device: &'a KnownDevice,
    archive: &'a Archive,
    period: Period,
    now: NaiveDateTime,
}

/// Downloads the other archives that this one is compared with. One that fails is left as it is stored.
pub fn download_companions(context: &mut Context, archive: &str, since: Option<NaiveDateTime>) -> Result<()> {
    let profile = context.profile();
    let archive = find_archive(&profile, archive)?;
    let pairs = interval_pairs(&profile, archive).into_iter().chain(increase_pairs(&profile, archive));
    download_others(context, archive, pairs.flatten(), since)
}

/// Downloads all that the check needs, and checks whatever could be stored.
pub fn download_and_check(context: &mut Context, archive: &str, period: Period) -> Result<ArchiveCheck> {
    download_companions(context, archive, period.from)?;
    match download(context, archive, period.from) {
        Ok(_) | Err(JobError::Incomplete(_)) => check_archive(context, archive, period),
        Err(error) => Err(error),
    }
}

/// Reads the clock and the current totals, and checks what is stored. The archive should be downloaded just before.
pub fn check_archive(context: &mut Context, archive: &str, period: Period) -> Result<ArchiveCheck> {
    let profile = context.profile();
    let archive = find_archive(&profile, archive)?;
    let holder = linked_totals(&profile, archive).unwrap_or(archive);
    let totals = holder.fields.iter().filter(|field| field.is_total());
    let wanted = totals.filter_map(|field| profile.current_total(holder, &field.id));
    let current = match context.session.read(wanted.chain(profile.with_role(&Role::Clock))).map_err(JobError::from) {
        Err(error) if error.is_cancel() => return Err(error),
        read => read.map(|snapshot| snapshot.readings).map_err(NotCheckedReason::Failed),
    };
    let device = KnownDevice { profile: profile.clone(), identity: context.session.device.identity.clone() };
    let now = context.session.line.clock().wall();
    ArchiveChecker { store: context.store, device: &device, archive, period, now }.run(current)
}

/// Runs the checks that need no connection.
pub fn check_stored_archive(
    store: &Store,
    device: &KnownDevice,
    archive: &str,
    period: Period,
    now: NaiveDateTime,
) -> Result<ArchiveCheck> {
    let archive = find_archive(&device.profile, archive)?;
    ArchiveChecker { store, device, archive, period, now }.run(Err(NotCheckedReason::NotConnected))
}

/// Returns the archive that holds the totals of this one's amounts.
fn linked_totals<'a>(profile: &'a Profile, archive: &'a Archive) -> Option<&'a Archive> {
    archive.fields.iter().find_map(|field| profile.total_of(archive, &field.id)).map(|(holder, _)| holder)
}

/// Pairs the archive with the nearest shorter and the nearest longer one that has its fields. The shorter comes first.
fn interval_pairs<'a>(profile: &'a Profile, archive: &'a Archive) -> Vec<[&'a Archive; 2]> {
    let Some(own) = BY_LENGTH.iter().position(|kind| *kind == archive.spec.kind) else { return Vec::new() };
    let of_kind = |kind: &ArchiveKind| {
        let mut others = profile.archives.iter().filter(|other| other.spec.kind == *kind);
        others.find(|other| intervals::common_fields(archive, other).next().is_some())
    };
    let shorter = BY_LENGTH[..own].iter().rev().find_map(of_kind).map(|shorter| [shorter, archive]);
    let longer = BY_LENGTH[own + 1..].iter().find_map(of_kind).map(|longer| [archive, longer]);
    shorter.into_iter().chain(longer).collect()
}

/// Returns each pair of an archive of amounts and the archive of their totals that includes this archive.
fn increase_pairs<'a>(profile: &'a Profile, archive: &'a Archive) -> Vec<[&'a Archive; 2]> {
    let mut pairs = Vec::new();
    for amounts in &profile.archives {
        let Some(holder) = linked_totals(profile, amounts) else { continue };
        let is_its_holder = holder.spec.id == archive.spec.id && amounts.spec.kind == archive.spec.kind;
        if amounts.spec.id == archive.spec.id || is_its_holder {
            pairs.push([amounts, holder]);
        }
    }
    pairs
}

impl ArchiveChecker<'_> {
    fn load(&self, archive: &Archive, period: Period) -> Result<Option<Consumption>> {
        Ok(Consumption::load(self.store, &self.device.profile, &self.device.key(), archive, period, self.now)?)
    }

    fn run(&self, current: Result<Readings, NotCheckedReason>) -> Result<ArchiveCheck> {
        let profile = &self.device.profile;
        let name = self.archive.spec.name.clone();
        let Some(stored) = self.load(self.archive, self.period)? else {
            let items = CheckedTopic::ALL.map(|topic| topic.not_checked(NotCheckedReason::NoRecords));
            return Ok(ArchiveCheck { archive: name, items: items.into() });
        };
        let clock_in = |readings: &Readings| readings.get(&profile.with_role(&Role::Clock)?.id).and_then(Reading::time);
        let clock = current.as_ref().ok().and_then(clock_in);

        let holder = linked_totals(profile, self.archive).unwrap_or(self.archive);
        let mut items = match (&current, self.load(holder, Period::default())?) {
            (Ok(readings), Some(totals)) => current::check(&totals, readings, clock.unwrap_or(self.now)),
            (Ok(_), None) => vec![CheckedTopic::CurrentTotals.not_checked(NotCheckedReason::NoRecords)],
            (Err(reason), _) => vec![CheckedTopic::CurrentTotals.not_checked(reason.clone())],
        };
        let pairs = interval_pairs(profile, self.archive);
        if pairs.is_empty() {
            items.push(CheckedTopic::Intervals.not_checked(NotCheckedReason::NoOtherArchive));
        }
        items.extend(self.check_pairs(CheckedTopic::Intervals, &pairs, intervals::check)?);
        let pairs = increase_pairs(profile, self.archive);
        if pairs.is_empty() {
            items.push(CheckedTopic::Increases.not_checked(NotCheckedReason::NoIncreases));
        }
        items.extend(self.check_pairs(CheckedTopic::Increases, &pairs, increases::check)?);
        if self.archive.spec.kind != ArchiveKind::Events {
            items.extend(increases::breaks(&stored));
        }
        items.push(match clock {
            Some(clock) => stamps::newest(&stored.timeline, clock),
            None => CheckedTopic::Stamps.not_checked(current.err().unwrap_or(NotCheckedReason::NoClock)),
        });
        items.extend(stamps::order(&stored));
        Ok(ArchiveCheck { archive: name, items })
    }

    fn check_pairs(
        &self,
        topic: CheckedTopic,
        pairs: &[[&Archive; 2]],
        check: fn(&Consumption, &Consumption) -> Vec<CheckedItem>,
    ) -> Result<Vec<CheckedItem>> {
        let mut items = Vec::new();
        for [first, second] in pairs {
            let found = match self.load(first, self.period)?.zip(self.load(second, self.period)?) {
                Some((first, second)) => check(&first, &second),
                None => vec![topic.not_checked(NotCheckedReason::NoOverlap)],
            };
            let archives = (first.spec.id != second.spec.id).then(|| [first, second].map(|it| it.spec.name.clone()));
            items.extend(found.into_iter().map(|item| CheckedItem { archives: archives.clone(), ..item }));
        }
        Ok(items)
    }
}
