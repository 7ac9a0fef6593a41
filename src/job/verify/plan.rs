//! What is checked and against which limits. The metrologist fills it in from the instrument's own method.

use std::path::{Path, PathBuf};

use include_dir::{Dir, include_dir};
use serde::{Deserialize, Serialize};

use super::{ErrorKind, Tolerance};
use crate::job::measure::MinValidPercent;
use crate::profile::{Aggregation, Id, Label, Param, Profile, Role, parse_versioned};
use crate::store::{self, DataDir, load_ron, save_ron};

const VERSION: u32 = 1;
pub const MAX_REPEATS: u32 = 20;

static EXAMPLES: Dir = include_dir!("$CARGO_MANIFEST_DIR/assets/plans");

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Plan {
    version: u32,
    pub name: Label,
    pub model: Id,
    /// The document that lays the method down.
    #[serde(default)]
    pub method: String,
    /// The model's type approval number.
    #[serde(default)]
    pub type_number: String,
    /// The time between verifications.
    pub interval_months: Option<u32>,
    /// With a smaller share of good samples a mean has no verdict.
    #[serde(default)]
    pub least_good: MinValidPercent,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Step {
    pub title: Label,
    pub instruction: Option<Label>,
    pub check: Check,
}

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub enum Check {
    Manual,
    Software(Vec<Expected>),
    Point(Point),
}

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Expected {
    /// With none, it is the firmware's version.
    pub param: Option<Id>,
    pub value: String,
}

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Point {
    pub taken: Method,
    pub param: Id,
    /// What the standard is to be set to. It is offered as the typed reference.
    pub nominal: Option<f64>,
    /// With none, the reference is typed.
    pub reference: Option<Source>,
    pub error: ErrorKind,
    pub span: Option<f64>,
    pub limit: Option<f64>,
    #[serde(default = "once")]
    pub repeats: u32,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq)]
pub enum Method {
    Mean {
        seconds: u32,
    },
    /// Between Start and Stop.
    Rise,
    /// The seconds by which a clock is ahead of the computer's.
    Clock,
}

/// A parameter of another connected device.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Source {
    pub model: Id,
    pub param: Id,
}

/// One repeat of one step, both counted from 0.
#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq, Hash)]
#[serde(rename = "Turn")]
pub struct StepRepeat {
    pub step: usize,
    pub repeat: u32,
}

/// The members of a plan that decide no verdict.
pub struct PlanMetadata<'a> {
    pub method: &'a mut String,
    pub type_number: &'a mut String,
    pub interval_months: &'a mut Option<u32>,
}

fn once() -> u32 {
    1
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
            least_good: MinValidPercent::default(),
            steps: Vec::new(),
        }
    }

    pub fn example_names() -> impl Iterator<Item = &'static str> {
        EXAMPLES.files().filter_map(|file| file.path().file_stem()?.to_str())
    }

    /// A shipped plan. Its limits are blank.
    pub fn example(name: &str) -> Option<Self> {
        parse_versioned(EXAMPLES.get_file(format!("{name}.ron"))?.contents_utf8()?, VERSION).ok()
    }

    pub fn load(path: &Path) -> store::Result<Self> {
        load_ron(path, VERSION)
    }

    pub fn save(&self, path: &Path) -> store::Result<()> {
        save_ron(path, self, 3)
    }

    /// Where the window keeps the user's plans. The demo has its own, so that limits made up for a trial stay there.
    pub fn folder(home: &DataDir) -> PathBuf {
        home.data().join("plans")
    }

    /// The files in that folder, each with its plan or with what is wrong with it.
    pub fn kept(home: &DataDir) -> Vec<(PathBuf, store::Result<Self>)> {
        let files = Self::folder(home).read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
        let mut paths: Vec<PathBuf> = files.filter(|path| path.extension().is_some_and(|end| end == "ron")).collect();
        paths.sort();
        paths.into_iter().map(|path| (path.clone(), Self::load(&path))).collect()
    }

    pub fn papers(&mut self) -> PlanMetadata<'_> {
        PlanMetadata {
            method: &mut self.method,
            type_number: &mut self.type_number,
            interval_months: &mut self.interval_months,
        }
    }

    /// Gives one point's limit and span to the points that lack a limit and whose errors are of its kind and unit.
    pub fn share_limit(&mut self, from: usize, profile: &Profile) {
        let Some(given) = self.steps.get(from).and_then(Step::point).cloned() else { return };
        for step in &mut self.steps {
            if let Check::Point(point) = &mut step.check
                && point.could_take_limit_of(&given, profile)
            {
                (point.limit, point.span) = (given.limit, point.span.or(given.span));
            }
        }
    }

    pub fn turns(&self) -> impl Iterator<Item = StepRepeat> {
        let steps = self.steps.iter().enumerate();
        steps.flat_map(|(step, of)| (0..of.repeats()).map(move |repeat| StepRepeat { step, repeat }))
    }

    /// The models from which references are read, in the order in which they are first needed.
    pub fn reference_models(&self) -> Vec<&Id> {
        let mut models = Vec::new();
        for source in self.steps.iter().filter_map(|step| step.point()?.reference.as_ref()) {
            models.extend((!models.contains(&&source.model)).then_some(&source.model));
        }
        models
    }

    pub fn point(&self, turn: StepRepeat) -> Option<&Point> {
        self.steps.get(turn.step)?.point()
    }
}

impl Step {
    pub fn point(&self) -> Option<&Point> {
        if let Check::Point(point) = &self.check { Some(point) } else { None }
    }

    pub fn repeats(&self) -> u32 {
        self.point().map_or(1, |point| point.repeats.min(MAX_REPEATS))
    }
}

impl Check {
    /// Asks for all that the model tells of its software, with the values left blank.
    pub fn software(profile: &Profile) -> Self {
        let checksums = profile.readable().filter(|param| param.role == Some(Role::Software));
        let params = std::iter::once(None).chain(checksums.map(|param| Some(param.id.clone())));
        Self::Software(params.map(|param| Expected { param, value: String::new() }).collect())
    }

    /// A point on the model's first parameter that suits, with its limit left blank.
    pub fn point(profile: &Profile, taken: Method) -> Option<Self> {
        let suited = || profile.readable().filter(|param| taken.suits(param));
        let param = suited().find(|param| param.overview).or(suited().next())?.id.clone();
        let (error, nominal) =
            if taken == Method::Clock { (ErrorKind::Absolute, Some(0.0)) } else { (ErrorKind::Relative, None) };
        Some(Self::Point(Point { taken, param, nominal, reference: None, error, span: None, limit: None, repeats: 1 }))
    }
}

impl Point {
    pub fn could_take_limit_of(&self, other: &Self, profile: &Profile) -> bool {
        let kind = |point: &Self| (point.error, profile.param(&point.param).map(Method::unit));
        self.limit.is_none() && other.limit.is_some_and(|limit| limit > 0.0) && kind(self) == kind(other)
    }

    /// `None` while the limit is blank.
    pub fn tolerance(&self) -> Option<Tolerance> {
        let span = self.span.filter(|_| self.error == ErrorKind::Reduced);
        Some(Tolerance { kind: self.error, span, limit: self.limit? })
    }
}

impl Method {
    /// The rise of a clock gives its rate.
    pub fn suits(self, param: &Param) -> bool {
        let clock = param.role == Some(Role::Clock);
        param.readable()
            && match self {
                Self::Mean { .. } => param.is_quantity() && param.tally != Some(Aggregation::Total),
                Self::Rise => clock || param.is_quantity(),
                Self::Clock => clock,
            }
    }

    /// A clock's readings are seconds.
    pub fn unit(param: &Param) -> Option<&str> {
        if param.role == Some(Role::Clock) { Some("s") } else { param.unit.as_deref() }
    }
}
