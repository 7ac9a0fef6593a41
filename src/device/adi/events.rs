//! Decodes the parts of an event record whose meaning depends on its other bytes.

use crate::device::{Change, Event, Subject};
use crate::profile::{
    Absence, Archive, Order, Profile, Reading, Role, SuspectReason, TimeForm, Type, Value, decode_bytes,
};

const PARAMETER_CHANGED: i64 = 2;
const VALUE_TYPE_AT: usize = 23;
const REGISTER_AT: usize = 24;
const OLD_AT: usize = 26;
const NEW_AT: usize = 34;

pub fn describe(profile: &Profile, archive: &Archive, record: &[u8]) -> Event {
    let at = |offset: usize| record.get(offset..).unwrap_or_default();
    let register =
        decode_bytes(Type::U16, Order::Cdab, at(REGISTER_AT)).and_then(|value| value.code()).map(|code| code as u16);
    let subject =
        register.filter(|_| archive.read(&Role::Code, record).code() == Some(PARAMETER_CHANGED)).map(|register| {
            let param = profile.params.iter().find(|param| param.address == register);
            param.map_or(Subject::Register(register), |param| Subject::Param(Box::new(param.clone())))
        });
    let code = record.get(VALUE_TYPE_AT).copied().unwrap_or(0);
    let [old, new] = [OLD_AT, NEW_AT].map(|offset| {
        match value_type(code).and_then(|kind| decode_bytes(kind, Order::Cdab, at(offset))) {
            Some(value) => Reading::Good(value),
            None if code == 0 => Reading::Absent(Absence::NoData),
            None => {
                Reading::Suspect(Value::Bytes(at(offset).iter().take(8).copied().collect()), SuspectReason::Malformed)
            }
        }
    });
    let change = (code != 0 || subject.is_some()).then_some(Change { subject, old, new });
    Event { change, ..Event::plain(archive, record) }
}

fn value_type(code: u8) -> Option<Type> {
    const NUMBERS: [Type; 10] =
        [Type::U8, Type::I8, Type::U16, Type::I16, Type::U32, Type::I32, Type::F32, Type::U64, Type::I64, Type::F64];
    if code == 17 {
        Some(Type::Time(TimeForm::BcdSmhDmy))
    } else {
        NUMBERS.get(usize::from(code).checked_sub(1)?).copied()
    }
}
