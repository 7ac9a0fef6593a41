//! Defines the results of an archive check.

use chrono::NaiveDateTime;

use crate::job::JobError;
use crate::job::consumption::{Break, Warning};
use crate::profile::{Label, Param, Stamp};

#[derive(Clone, Debug)]
pub struct ArchiveCheck {
    pub archive: Label,
    /// Every topic has at least one item.
    pub items: Vec<CheckedItem>,
}

#[derive(Clone, Debug)]
pub struct CheckedItem {
    pub topic: CheckedTopic,
    pub agreement: Agreement,
    /// These two archives were compared.
    pub archives: Option<[Label; 2]>,
    pub observation: Observation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CheckedTopic {
    CurrentTotals,
    Intervals,
    Increases,
    Stamps,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Agreement {
    Agrees,
    Differs,
    NotChecked,
}

#[derive(Clone, Debug)]
pub enum Observation {
    Current {
        field: Box<Param>,
        time: NaiveDateTime,
        recorded: f64,
        current: f64,
    },
    /// If the stamp's meaning is unknown, `only_as` is the one meaning with which the archives agree.
    AllAgree {
        fields: usize,
        intervals: u64,
        only_as: Option<Stamp>,
    },
    Differs {
        field: Box<Param>,
        compared: u64,
        count: u64,
        first: Difference,
    },
    Breaks {
        field: Box<Param>,
        count: usize,
        first: Break,
    },
    Newest {
        stamp: NaiveDateTime,
        clock: NaiveDateTime,
    },
    Doubt(Warning),
    NotChecked(NotCheckedReason),
}

#[derive(Clone, Copy, Debug)]
pub struct Difference {
    pub time: NaiveDateTime,
    pub found: f64,
    pub expected: f64,
}

#[derive(Clone, Debug)]
pub enum NotCheckedReason {
    NoRecords,
    NotConnected,
    NoTotals,
    NoCurrentValue(Label),
    AllZero,
    NoOtherArchive,
    NoOverlap,
    NoIncreases,
    NoClock,
    Failed(JobError),
}

/// Counts how one field compares, interval by interval.
#[derive(Clone)]
pub(super) struct Comparisons {
    field: Param,
    compared: u64,
    /// Zeros agree in any layout, so they prove nothing.
    has_figures: bool,
    differences: u64,
    first: Option<Difference>,
}

impl ArchiveCheck {
    pub fn count(&self, agreement: Agreement) -> usize {
        self.items.iter().filter(|item| item.agreement == agreement).count()
    }
}

impl CheckedTopic {
    pub const ALL: [Self; 4] = [Self::CurrentTotals, Self::Intervals, Self::Increases, Self::Stamps];

    /// Scripts rely on these words.
    pub fn id(self) -> &'static str {
        match self {
            Self::CurrentTotals => "totals",
            Self::Intervals => "intervals",
            Self::Increases => "increases",
            Self::Stamps => "stamps",
        }
    }

    pub(super) fn item(self, agreement: Agreement, observation: Observation) -> CheckedItem {
        CheckedItem { topic: self, agreement, archives: None, observation }
    }

    pub(super) fn not_checked(self, reason: NotCheckedReason) -> CheckedItem {
        self.item(Agreement::NotChecked, Observation::NotChecked(reason))
    }

    /// Returns an item for each field that differs, and one for all that agree.
    pub(super) fn items(self, all: &[Comparisons], only_as: Option<Stamp>) -> Vec<CheckedItem> {
        let mut items = Vec::new();
        for one in all {
            if let Some(first) = one.first {
                let field = one.field.clone().into();
                let differs = Observation::Differs { field, compared: one.compared, count: one.differences, first };
                items.push(self.item(Agreement::Differs, differs));
            }
        }
        let agreeing = all.iter().filter(|one| one.has_figures && one.first.is_none());
        if let Some(intervals) = agreeing.clone().map(|one| one.compared).max() {
            let only_as = only_as.filter(|_| items.is_empty());
            let observation = Observation::AllAgree { fields: agreeing.count(), intervals, only_as };
            items.push(self.item(Agreement::Agrees, observation));
        }
        if items.is_empty() {
            let compared = all.iter().any(|one| one.compared > 0);
            let reason = if compared { NotCheckedReason::AllZero } else { NotCheckedReason::NoOverlap };
            items.push(self.not_checked(reason));
        }
        items
    }
}

impl Comparisons {
    pub fn new(field: &Param) -> Self {
        Self { field: field.clone(), compared: 0, has_figures: false, differences: 0, first: None }
    }

    pub fn add(&mut self, difference: Difference, allowed: f64) {
        self.compared += 1;
        self.has_figures |= difference.found != 0.0 || difference.expected != 0.0;
        if (difference.found - difference.expected).abs() > allowed {
            self.differences += 1;
            self.first.get_or_insert(difference);
        }
    }

    /// Returns the fraction of all comparisons that differ, or `None` if there were none.
    pub fn share_differing(all: &[Self]) -> Option<f64> {
        let compared: u64 = all.iter().map(|one| one.compared).sum();
        (compared > 0).then(|| all.iter().map(|one| one.differences).sum::<u64>() as f64 / compared as f64)
    }
}
