//! A plan says what is checked and against which limits. The metrologist fills it in from the instrument's method.

use std::path::{Path, PathBuf};

use include_dir::{Dir, include_dir};
use serde::{Deserialize, Serialize};

use super::conditions::AllowedConditions;
use super::formula::Variables;
use super::point::PointSpec;
use super::software::ExpectedValue;
use crate::job::measure::MinValidPercent;
use crate::profile::{Id, Label, Profile, Role, parse_versioned};
use crate::store::{self, DataDir, load_ron, save_ron};

const VERSION: u32 = 2;
pub const MAX_REPEATS: u32 = 20;
pub const MAX_SETPOINTS: usize = 50;

static EXAMPLES: Dir = include_dir!("$CARGO_MANIFEST_DIR/assets/plans");

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Plan {
    version: u32,
    pub name: Label,
    pub model: Id,
    /// This document defines the method.
    #[serde(default)]
    pub method: String,
    /// This is the model's type approval number.
    #[serde(default)]
    pub type_number: String,
    /// This is the time between verifications.
    pub interval_months: Option<u32>,
    /// With a smaller share of good samples a mean has no verdict.
    #[serde(default, rename = "least_good")]
    pub min_valid: MinValidPercent,
    #[serde(default)]
    pub constants: Vec<Constant>,
    #[serde(default)]
    pub conditions: AllowedConditions,
    /// This says what a verification of reduced scope covers. It is empty for a full one.
    #[serde(default)]
    pub reduced_scope: String,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Constant {
    pub name: String,
    pub value: Option<f64>,
}

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Step {
    pub title: Label,
    pub instruction: Option<Label>,
    /// A verification of reduced scope leaves it out.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub skipped: bool,
    pub check: StepKind,
}

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub enum StepKind {
    Manual,
    Software(Vec<ExpectedValue>),
    Point(Box<PointSpec>),
}

/// This identifies one repeat of one point of one step. All three are counted from 0.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize, PartialEq, Eq, Hash)]
pub struct StepRepeat {
    pub step: usize,
    #[serde(default)]
    pub point: usize,
    /// The point is approached from above.
    #[serde(default)]
    pub down: bool,
    pub repeat: u32,
}

/// These members of a plan may still be filled in during a run.
pub struct PlanMetadata<'a> {
    pub method: &'a mut String,
    pub type_number: &'a mut String,
    pub interval_months: &'a mut Option<u32>,
    pub reduced_scope: &'a mut String,
}

impl Plan {
    pub fn empty(name: Label, model: Id) -> Self {
        Self {
            version: VERSION,
            name,
            model,
            method: String::new(),
            type_number: String::new(),
            interval_months: None,
            min_valid: MinValidPercent::default(),
            constants: Vec::new(),
            conditions: AllowedConditions::default(),
            reduced_scope: String::new(),
            steps: Vec::new(),
        }
    }

    pub fn example_names() -> impl Iterator<Item = &'static str> {
        EXAMPLES.files().filter_map(|file| file.path().file_stem()?.to_str())
    }

    /// Returns a shipped plan. Its limits are blank.
    pub fn example(name: &str) -> Option<Self> {
        let text = EXAMPLES.get_file(format!("{name}.ron"))?.contents_utf8()?;
        parse_versioned(text, VERSION).map(Self::upgraded).ok()
    }

    pub fn load(path: &Path) -> store::Result<Self> {
        load_ron(path, VERSION).map(Self::upgraded)
    }

    pub(super) fn upgraded(mut self) -> Self {
        self.version = VERSION;
        self.steps.iter_mut().filter_map(Step::point_mut).for_each(PointSpec::expand_nominal);
        self
    }

    pub fn save(&self, path: &Path) -> store::Result<()> {
        save_ron(path, self, 5)
    }

    /// Returns the folder of the user's plans. The demo has its own, so that made-up limits never reach a real run.
    pub fn folder(data_dir: &DataDir) -> PathBuf {
        data_dir.data().join("plans")
    }

    /// Returns an unused path in the folder of plans.
    pub fn free_path(data_dir: &DataDir, stem: &str) -> PathBuf {
        let mut path = Self::folder(data_dir).join(format!("{stem}.ron"));
        let mut count = 1;
        while path.exists() {
            count += 1;
            path.set_file_name(format!("{stem}_{count}.ron"));
        }
        path
    }

    /// Returns the files in the folder of plans, each with its plan or its error.
    pub fn saved(data_dir: &DataDir) -> Vec<(PathBuf, store::Result<Self>)> {
        let files = Self::folder(data_dir).read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
        let mut paths: Vec<PathBuf> = files.filter(|path| path.extension().is_some_and(|end| end == "ron")).collect();
        paths.sort();
        paths.into_iter().map(|path| (path.clone(), Self::load(&path))).collect()
    }

    pub fn metadata(&mut self) -> PlanMetadata<'_> {
        PlanMetadata {
            method: &mut self.method,
            type_number: &mut self.type_number,
            interval_months: &mut self.interval_months,
            reduced_scope: &mut self.reduced_scope,
        }
    }

    /// Returns whether both plans measure and judge alike. Members that may change during a run are ignored.
    pub fn has_same_steps(&self, other: &Self) -> bool {
        let fixed_part = |plan: &Self| {
            let mut plan = plan.clone().upgraded();
            for step in &mut plan.steps {
                step.skipped = false;
            }
            (plan.model, plan.min_valid, plan.constants, plan.conditions, plan.steps)
        };
        fixed_part(self) == fixed_part(other)
    }

    pub fn constant_values(&self) -> Variables {
        let add = |variables: Variables, constant: &Constant| variables.with(constant.name.trim(), constant.value);
        self.constants.iter().fold(Variables::default(), add)
    }

    /// Returns the steps that have no limit yet, and whose errors are of the same kind and unit as those of this step.
    pub fn steps_to_share_limit_with(&self, from: usize, profile: &Profile) -> Vec<usize> {
        let Some(given) = self.point(from).filter(|point| point.limit.is_some()) else { return Vec::new() };
        let can_take = |point: &PointSpec| {
            point.limit.is_none()
                && point.ranges.is_empty()
                && point.error == given.error
                && point.reading_unit(profile) == given.reading_unit(profile)
        };
        (0..self.steps.len()).filter(|index| self.point(*index).is_some_and(can_take)).collect()
    }

    pub fn share_limit(&mut self, from: usize, profile: &Profile) {
        let Some(given) = self.point(from).cloned() else { return };
        for index in self.steps_to_share_limit_with(from, profile) {
            let Some(point) = self.steps[index].point_mut() else { continue };
            point.limit = given.limit.clone();
            point.max_limit = given.max_limit.clone();
            point.ranges = given.ranges.clone();
            point.ranges_by = given.ranges_by;
            point.span = point.span.or(given.span);
            point.max_variation = point.max_variation.take().or(given.max_variation.clone());
        }
    }

    /// Returns every repeat in the order in which it is done. Skipped steps are left out.
    pub fn repeats(&self) -> impl Iterator<Item = StepRepeat> {
        (0..self.steps.len()).flat_map(|step| self.repeats_of(step))
    }

    /// A step that goes up and down repeats the whole cycle. Any other step repeats each point before the next.
    pub fn repeats_of(&self, step: usize) -> Vec<StepRepeat> {
        if self.steps.get(step).is_none_or(|step| step.skipped) {
            return Vec::new();
        }
        let Some(spec) = self.point(step) else { return vec![StepRepeat { step, ..StepRepeat::default() }] };
        let points = 0..spec.setpoint_count().min(MAX_SETPOINTS);
        let repeats = 0..spec.repeats.min(MAX_REPEATS);
        let mut order = Vec::new();
        if spec.up_and_down {
            for repeat in repeats {
                order.extend(points.clone().map(|point| StepRepeat { step, point, down: false, repeat }));
                order.extend(points.clone().rev().map(|point| StepRepeat { step, point, down: true, repeat }));
            }
        } else {
            for point in points {
                order.extend(repeats.clone().map(|repeat| StepRepeat { step, point, down: false, repeat }));
            }
        }
        order
    }

    /// Returns the index of a repeat among those of its step.
    pub fn position_in_step(&self, at: StepRepeat) -> usize {
        self.repeats_of(at.step).iter().position(|other| *other == at).unwrap_or(0)
    }

    /// Returns the models from which references are read, in the order in which they are first needed.
    pub fn reference_models(&self) -> Vec<&Id> {
        let mut models = Vec::new();
        let active = self.steps.iter().filter(|step| !step.skipped);
        for source in active.filter_map(|step| step.point()?.reference.as_ref()) {
            if !models.contains(&&source.model) {
                models.push(&source.model);
            }
        }
        models
    }

    pub fn point(&self, step: usize) -> Option<&PointSpec> {
        self.steps.get(step)?.point()
    }

    /// Returns whether steps are skipped while the text of the reduced scope is empty.
    pub fn lacks_scope(&self) -> bool {
        self.steps.iter().any(|step| step.skipped) && self.reduced_scope.trim().is_empty()
    }
}

impl Step {
    pub fn point(&self) -> Option<&PointSpec> {
        if let StepKind::Point(point) = &self.check { Some(point) } else { None }
    }

    pub fn point_mut(&mut self) -> Option<&mut PointSpec> {
        if let StepKind::Point(point) = &mut self.check { Some(point) } else { None }
    }
}

/// Lists the model's firmware version and software checksums, with the expected values left blank.
pub fn blank_expected_values(profile: &Profile) -> Vec<ExpectedValue> {
    let checksums = profile.readable().filter(|param| param.role == Some(Role::Software));
    let params = std::iter::once(None).chain(checksums.map(|param| Some(param.id.clone())));
    params.map(|param| ExpectedValue { param, value: String::new() }).collect()
}
