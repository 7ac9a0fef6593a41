//! From the names and values that a user types to a profile's parameters.

use super::{Edit, InputError};
use crate::profile::{Param, Profile};

/// The named parameters and the members of the named groups, each once; with no names, all of them.
pub fn select<'a>(profile: &'a Profile, names: &[String]) -> Result<Vec<&'a Param>, InputError> {
    if names.is_empty() {
        return Ok(profile.params.iter().collect());
    }
    let mut selected: Vec<&Param> = Vec::new();
    for name in names {
        let group = profile.groups.iter().find(|group| group.id == name.as_str());
        let members = group.map(|group| profile.members(group).collect()).or_else(|| Some(vec![profile.param(name)?]));
        for param in members.ok_or_else(|| InputError::UnknownParam(name.clone()))? {
            selected.extend(selected.iter().all(|other| other.id != param.id).then_some(param));
        }
    }
    Ok(selected)
}

pub fn parse_edit(profile: &Profile, id: &str, typed: &str) -> Result<Edit, InputError> {
    let param = writable(profile, id)?;
    let value = param.parse(typed).map_err(|why| InputError::Value {
        param: Box::new(param.clone()),
        typed: typed.to_owned(),
        why,
    })?;
    Ok(Edit { id: param.id.clone(), value })
}

pub(super) fn writable<'a>(profile: &'a Profile, id: &str) -> Result<&'a Param, InputError> {
    match profile.param(id) {
        None => Err(InputError::UnknownParam(id.to_owned())),
        Some(param) if !param.fitted => Err(InputError::NotFitted(param.name.clone())),
        Some(param) if !param.writable() => {
            let reason = profile.spec.read_only.clone().or_else(|| param.note.clone());
            Err(InputError::NotWritable { name: param.name.clone(), reason })
        }
        Some(param) => Ok(param),
    }
}
