//! Holds the user's options for a statement.

use crate::job::consumption::{Month, ReportTime, Units};
use crate::job::download::download_others;
use crate::job::{Context, Downloaded, InputError, JobError, Result, download, find_archive};
use crate::profile::{Archive, ArchiveKind, Id, Param, Profile, Stamp};
use crate::store::Period;

#[derive(Clone, Debug, Default)]
pub struct StatementRequest {
    /// The default is the daily archive, or else the first that a statement can be made of.
    pub archive: Option<Id>,
    pub period: StatementPeriod,
    /// An empty list means the profile's form, or else the fields marked for the overview.
    pub columns: Vec<Id>,
    pub units: Units,
    /// If set, even a long period has a row for each record, and not for each day.
    pub every_record: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StatementPeriod {
    Dates(Period),
    /// The period runs from one of the meter's report times to the next.
    Month(Month),
}

impl Default for StatementPeriod {
    fn default() -> Self {
        Self::Dates(Period::default())
    }
}

/// Returns the fields that a statement can list, and for each whether it is listed by default.
pub fn statement_fields(archive: &Archive) -> Vec<(&Param, bool)> {
    let is_periodic = archive.spec.kind != ArchiveKind::Events;
    let fields = archive.fields.iter().filter(|field| is_periodic && field.aggregation.is_some());
    let marked = fields.clone().any(|field| field.overview);
    fields.map(|field| (field, field.overview || !marked)).collect()
}

/// Returns the archives that a statement can be made of.
pub fn statement_archives(profile: &Profile) -> impl Iterator<Item = &Archive> {
    profile.archives.iter().filter(|archive| !statement_fields(archive).is_empty())
}

impl StatementRequest {
    pub fn archive<'a>(&self, profile: &'a Profile) -> Result<&'a Archive, InputError> {
        match &self.archive {
            Some(id) => find_archive(profile, id),
            None => {
                let usual = statement_archives(profile).min_by_key(|archive| archive.spec.kind != ArchiveKind::Daily);
                usual.map_or_else(|| find_archive(profile, "daily"), Ok)
            }
        }
    }

    pub fn month(&self) -> Option<Month> {
        if let StatementPeriod::Month(month) = self.period { Some(month) } else { None }
    }

    /// Returns the period in the meter's own time.
    pub fn dates(&self, profile: &Profile, archive: &Archive) -> Period {
        match self.period {
            StatementPeriod::Dates(period) => period,
            StatementPeriod::Month(month) => ReportTime::of(profile).period(archive, month),
        }
    }

    /// Returns the archive with the meaning that this statement gives its stamps.
    pub(super) fn with_stamp_meaning(&self, profile: &Profile, archive: &Archive) -> Archive {
        let mut archive = archive.clone();
        // Even if the stamp's meaning is unknown, the record stamped with the report time closes the report month.
        if self.month().is_some() && archive.spec.stamp == Stamp::Unknown && !ReportTime::of(profile).is_calendar() {
            archive.spec.stamp = Stamp::End;
        }
        archive
    }

    /// Fetches the period with its opening record, and the totals that another archive holds for it.
    pub fn download(&self, context: &mut Context) -> Result<Downloaded> {
        let profile = context.profile();
        let archive = self.archive(&profile)?;
        let since = self.dates(&profile, archive).from;
        let downloaded = match download(context, &archive.spec.id, since) {
            incomplete @ Err(JobError::Incomplete(_)) => incomplete,
            other => Ok(other?),
        };
        let with_totals = archive.fields.iter().filter_map(|field| profile.total_of(archive, &field.id));
        // The statement can be made without the readings, and then says that it lacks them.
        download_others(context, archive, with_totals.map(|(other, _)| other), since)?;
        downloaded
    }
}
