//! Converts values to JSON. Scripts rely on these forms.

use chrono::NaiveDateTime;
use serde_json::{Map, Value as Json, json};

use crate::device::Device;
use crate::modbus::spaced_hex;
use crate::profile::{Param, Reading, SuspectReason, Value};
use crate::text::MASK;

pub fn time(time: NaiveDateTime) -> Json {
    json!(time.format("%Y-%m-%dT%H:%M:%S").to_string())
}

/// JSON has no NaN, so that is `null`.
pub fn plain(value: &Value) -> Json {
    match value {
        Value::Int(int) => serde_json::Number::from_i128(*int).map_or(Json::Null, Json::Number),
        Value::F32(_) | Value::F64(_) => json!(value.number()),
        Value::Text(text) => json!(text),
        Value::Time(when) => time(*when),
        Value::Bytes(bytes) => json!(spaced_hex(bytes)),
    }
}

/// An absent or malformed value is `null`. A password is masked.
pub fn reading(param: &Param, reading: &Reading) -> Json {
    match reading {
        Reading::Absent(_) | Reading::Suspect(_, SuspectReason::Malformed) => Json::Null,
        _ if param.secret => json!(MASK),
        Reading::Good(value) | Reading::Suspect(value, _) => plain(value),
    }
}

/// Returns each value by its id, and the ids of those that are suspect.
pub fn values<'a>(readings: impl IntoIterator<Item = (&'a Param, Reading)>) -> (Map<String, Json>, Vec<&'a str>) {
    let mut values = Map::new();
    let mut suspect = Vec::new();
    for (param, held) in readings {
        values.insert(param.id.to_string(), reading(param, &held));
        if matches!(held, Reading::Suspect(..)) {
            suspect.push(&*param.id);
        }
    }
    (values, suspect)
}

/// Returns the fields that identify the device, followed by those of `more`.
pub fn about(device: &Device, more: Json) -> Json {
    let mut about = json!({
        "device": device.profile.id(),
        "unit": device.route.unit,
        "serial": device.identity.serial,
        "firmware": device.identity.firmware,
    });
    if let (Json::Object(about), Json::Object(more)) = (&mut about, more) {
        about.extend(more);
    }
    about
}
