//! Reading who a device is: its software and the checksums that must not change.

use chrono::NaiveDateTime;

use super::{Check, Compared, Expected, Plan};
use crate::device::{self, Device, Session, version};
use crate::modbus::spaced_hex;
use crate::profile::{Param, Readings, Role, Show, Value};

#[derive(Clone, Debug)]
pub struct SoftwareIdentity {
    pub device: Device,
    pub time: NaiveDateTime,
    readings: Readings,
}

/// Makes sure that it is still the same device, then reads its checksums and whatever the plan expects of its software.
pub fn examine(session: &mut Session, plan: &Plan) -> device::Result<SoftwareIdentity> {
    session.confirm_identity()?;
    let profile = session.device.profile.clone();
    let expects = |param: &Param| {
        plan.steps.iter().any(|step| {
            matches!(&step.check, Check::Software(all) if all.iter().any(|one| one.param.as_ref() == Some(&param.id)))
        })
    };
    let wanted = |param: &&Param| matches!(param.role, Some(Role::Seal | Role::Firmware)) || expects(param);
    let snapshot = session.read(profile.readable().filter(wanted))?;
    Ok(SoftwareIdentity { device: session.device.clone(), time: snapshot.time, readings: snapshot.readings })
}

impl SoftwareIdentity {
    pub(super) fn seals(&self) -> impl Iterator<Item = (&Param, String)> {
        let seals = self.device.profile.readable().filter(|param| param.role == Some(Role::Seal));
        seals.filter_map(|param| Some((param, self.spelt(param)?)))
    }

    pub(super) fn compare(&self, expected: &Expected) -> Compared {
        let profile = &self.device.profile;
        let param = expected.param.as_ref().map_or(profile.with_role(&Role::Firmware), |id| profile.param(id));
        let found = match (param, &expected.param) {
            (Some(param), _) => self.spelt(param),
            (None, None) => self.device.identity.firmware.clone(),
            (None, Some(_)) => None,
        };
        let hex = param.is_some_and(|param| param.show == Show::Hex);
        Compared {
            name: expected.param.as_ref().and(param).map(|param| param.name.clone()),
            expected: expected.value.trim().to_owned(),
            same: found.as_ref().map(|found| bare(found, hex) == bare(&expected.value, hex)),
            found,
        }
    }

    /// The same in every language, as a type description prints it.
    fn spelt(&self, param: &Param) -> Option<String> {
        let value = self.readings.get(&param.id)?.good()?;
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

/// Without what people write in several ways: the case, the decimal mark, and a checksum's `0x` and leading zeros.
fn bare(text: &str, hex: bool) -> String {
    let text = text.trim().to_lowercase().replace(',', ".");
    if hex { text.trim_start_matches("0x").trim_start_matches('0').to_owned() } else { text }
}
