//! Reads the state of a device under test: its software, its faults, and the values that must not change during a run.

use chrono::NaiveDateTime;
use serde::{Deserialize, Serialize};

use super::plan::{Plan, StepKind};
use super::software::ExpectedValue;
use crate::device::{self, Device, DeviceError, Session, version};
use crate::job::settings::saved_params;
use crate::modbus::{exception, spaced_hex};
use crate::profile::{Absence, Label, Param, Profile, Reading, Readings, Role, Show, Type, Value};

/// A refused value is read up to this number of times, so that a temporary exception does not leave it unchecked.
const MAX_READS: usize = 3;
const BCD_SERIAL_DIGITS: usize = 8;

#[derive(Clone, Debug)]
pub struct Examination {
    pub device: Device,
    /// This is when the reading began.
    pub time: NaiveDateTime,
    pub(super) simulated: bool,
    readings: Readings,
}

/// This holds an expected value and the value that was found.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub struct ComparedValue {
    /// `None` means the firmware version.
    pub name: Option<Label>,
    pub expected: String,
    pub found: Option<String>,
    pub same: Option<bool>,
}

/// A device reported this fault about itself.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub struct ReportedFault {
    pub param: Label,
    pub name: Label,
    /// This is when it was first seen.
    pub time: NaiveDateTime,
}

/// Examines a device when a run begins, resumes or ends. It also asks whether the device is simulated.
pub fn examine(session: &mut Session, plan: &Plan) -> device::Result<Examination> {
    session.confirm_identity()?;
    let examination = examine_between_points(session, plan)?;
    Ok(Examination { simulated: session.is_simulated()?, ..examination })
}

/// This detects a temporary fault, and a setting that is changed for one point and then restored.
pub fn examine_between_points(session: &mut Session, plan: &Plan) -> device::Result<Examination> {
    let time = session.line.clock().wall();
    let profile = session.device.profile.clone();
    let expected = plan.steps.iter().flat_map(|step| match &step.check {
        StepKind::Software(expected) => expected.as_slice(),
        _ => &[],
    });
    let mut wanted: Vec<&Param> = expected.filter_map(|one| one.param_in(&profile)).collect();
    wanted.extend(watched_params(&profile));
    wanted.extend(profile.fault_params());
    wanted.retain(|param| param.readable());
    wanted.sort_by_key(|param| &param.id);
    wanted.dedup_by_key(|param| &param.id);
    let mut readings = Readings::new();
    for _ in 0..MAX_READS {
        readings.extend(session.read(wanted.iter().copied())?.readings);
        wanted.retain(|param| temporary_refusal(&readings, param).is_some());
    }
    let mut unread_checksums = wanted.iter().filter(|param| param.role == Some(Role::Seal));
    if let Some(code) = unread_checksums.find_map(|param| temporary_refusal(&readings, param)) {
        return Err(DeviceError::refused(&profile, code));
    }
    Ok(Examination { device: session.device.clone(), time, simulated: false, readings })
}

fn temporary_refusal(readings: &Readings, param: &Param) -> Option<u8> {
    match readings.get(&param.id) {
        Some(Reading::Absent(Absence::Refused(code))) if !exception::is_permanent(*code) => Some(*code),
        _ => None,
    }
}

/// Returns the checksums of the settings and the calibration, or the settings themselves if the device has no checksum.
fn watched_params(profile: &Profile) -> Vec<&Param> {
    let checksums: Vec<&Param> = profile.readable().filter(|param| param.role == Some(Role::Seal)).collect();
    if !checksums.is_empty() {
        return checksums;
    }
    // Totals and the clock change by themselves, and a device may be moved to another line during a run.
    let is_steady = |param: &&Param| {
        param.readable() && param.aggregation.is_none() && param.role != Some(Role::Clock) && !param.is_line_setting()
    };
    saved_params(profile).filter(|saved| saved.is_compared()).map(|saved| saved.param).filter(is_steady).collect()
}

pub(super) fn reported_faults(profile: &Profile, readings: &Readings, time: NaiveDateTime) -> Vec<ReportedFault> {
    let faults = profile.faults(readings);
    faults.map(|(param, item)| ReportedFault { param: param.name.clone(), name: item.name.clone(), time }).collect()
}

/// Each fault is listed once, with the time at which it was first seen.
pub(super) fn add_new_faults(known: &mut Vec<ReportedFault>, found: Vec<ReportedFault>) {
    for fault in found {
        if !known.iter().any(|other| other.param == fault.param && other.name == fault.name) {
            known.push(fault);
        }
    }
}

impl Examination {
    pub(super) fn watched_values(&self) -> impl Iterator<Item = (&Param, String)> {
        watched_params(&self.device.profile).into_iter().filter_map(|param| Some((param, self.printed(param)?)))
    }

    pub(super) fn faults(&self) -> Vec<ReportedFault> {
        reported_faults(&self.device.profile, &self.readings, self.time)
    }

    /// A model that stores its serial number as eight BCD digits has all eight on its nameplate.
    pub(super) fn plate_serial(&self) -> Option<String> {
        let is_bcd =
            self.device.profile.spec.params().any(|spec| spec.role == Some(Role::Serial) && spec.kind == Type::Bcd32);
        let width = if is_bcd { BCD_SERIAL_DIGITS } else { 0 };
        self.device.identity.serial.map(|serial| format!("{serial:0width$}"))
    }

    pub(super) fn compare(&self, expected: &ExpectedValue) -> ComparedValue {
        let profile = &self.device.profile;
        let param = expected.param_in(profile);
        let found = match (param, &expected.param) {
            (Some(param), _) => self.printed(param),
            (None, None) => self.device.identity.firmware.clone(),
            (None, Some(_)) => None,
        };
        ComparedValue {
            name: expected.param.as_ref().and(param).map(|param| param.name.clone()),
            expected: expected.value.trim().to_owned(),
            same: found.as_ref().and_then(|found| expected.notation(profile).matches(&expected.value, found)),
            found,
        }
    }

    /// Formats the value as a type description prints it, which is the same in every language.
    fn printed(&self, param: &Param) -> Option<String> {
        let value = self.readings.get(&param.id)?.held()?;
        Some(match (value, value.code(), param.show) {
            (_, Some(code), Show::Hex) => format!("0x{code:0digits$X}", digits = 2 * param.kind.bytes()),
            (_, Some(code), Show::Version) => version(code),
            (Value::Int(int), ..) => int.to_string(),
            (Value::Text(text), ..) => text.replace(char::is_control, " ").trim().to_owned(),
            (Value::Bytes(bytes), ..) => spaced_hex(bytes),
            (Value::Time(time), ..) => time.to_string(),
            _ => value.number()?.to_string(),
        })
    }
}
