//! These checks need all rows together: shared registers, overlaps, and scales held in other rows.

use std::collections::{HashMap, HashSet};

use super::findings::{BadRow, RowSkipReason};
use crate::job::register_list::bad_register::BadRegister;
use crate::modbus::Table;
use crate::profile::{Id, MAX_PARAMS, Register, Type, ValidationError};

#[derive(Clone, Debug, PartialEq)]
pub enum RowResult {
    Register(Box<Register>),
    Skipped(RowSkipReason),
    Bad(BadRow),
}

impl RowResult {
    pub fn register(&self) -> Option<&Register> {
        if let Self::Register(register) = self { Some(register) } else { None }
    }
}

/// A byte that shares its register with a field is the register's low byte, and a write must keep the rest.
pub(super) fn pack_bytes(results: &mut [RowResult]) {
    let fields = results.iter().filter_map(RowResult::register).filter(|register| register.bits.is_some());
    let shared: HashSet<(Table, u16)> = fields.map(|register| (register.table, register.address)).collect();
    for result in results {
        if let RowResult::Register(register) = result
            && matches!(register.kind, Type::U8 | Type::I8)
            && shared.contains(&(register.table, register.address))
        {
            register.kind = if register.kind == Type::U8 { Type::U16 } else { Type::I16 };
            register.bits = Some((0, 7));
        }
    }
}

/// Of two rows that take the same bits, the later one is bad. Rows past the profile's limit are bad too.
pub(super) fn mark_overlaps(results: &mut [RowResult]) {
    let mut owners: HashMap<(Table, usize), Vec<(usize, u64)>> = HashMap::new();
    let mut count = 0;
    for index in 0..results.len() {
        let Some(register) = results[index].register() else { continue };
        let mask = register.bits.map_or(u64::MAX, |(low, high)| u64::MAX >> (63 - high + low) << low);
        let table = register.table;
        let first = usize::from(register.address);
        let cells = (first..first + register.kind.bytes().div_ceil(2)).map(|cell| (table, cell));
        let mut taken = cells.clone().filter_map(|cell| owners.get(&cell)).flatten();
        let earlier = taken.find(|(_, theirs)| theirs & mask != 0).and_then(|(owner, _)| results[*owner].register());
        let is_same = |earlier: &Register| Register { id: earlier.id.clone(), ..register.clone() } == *earlier;
        results[index] = match earlier {
            Some(earlier) if is_same(earlier) => RowResult::Skipped(RowSkipReason::Repeated),
            Some(earlier) => RowResult::Bad(BadRegister::Overlaps(earlier.name.clone()).into()),
            None if count == MAX_PARAMS => RowResult::Bad(BadRegister::Invalid(ValidationError::TooMany).into()),
            None => {
                count += 1;
                cells.for_each(|cell| owners.entry(cell).or_default().push((index, mask)));
                continue;
            }
        };
    }
}

/// `wanted` gives the index of each row whose scale names another row, and that name.
pub(super) fn link_scales(results: &mut [RowResult], wanted: &[(usize, String)]) {
    let linked: HashSet<usize> = wanted.iter().map(|(index, _)| *index).collect();
    let mut exponents: HashMap<String, Vec<Id>> = HashMap::new();
    for (_, result) in results.iter().enumerate().filter(|(index, _)| !wanted.is_empty() && !linked.contains(index)) {
        let plain = |register: &&Register| {
            register.kind.int_range().is_some() && register.scale.or(register.offset).is_none() && !register.write_only
        };
        let Some(register) = result.register().filter(plain) else { continue };
        for name in HashSet::from([register.name.to_lowercase(), register.id.to_string()]) {
            exponents.entry(name).or_default().push(register.id.clone());
        }
    }
    for (index, name) in wanted {
        let RowResult::Register(register) = &mut results[*index] else { continue };
        let named = exponents.get(&name.to_lowercase()).map_or(&[][..], Vec::as_slice);
        // If two rows have that name, the scale is ambiguous.
        match named {
            [id] => register.scale_from = Some(id.clone()),
            _ => results[*index] = RowResult::Bad(BadRegister::Scale(name.clone()).into()),
        }
    }
}
