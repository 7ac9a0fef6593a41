//! Turns the names and values that a user types into a profile's parameters and edits.

use super::InputError;
use super::apply::{Edit, resolved_if_changed, writable};
use crate::profile::{Param, Profile};

/// Returns the named parameters and the members of the named groups, each once. With no names it returns all.
pub fn select<'a>(profile: &'a Profile, names: &[String]) -> Result<Vec<&'a Param>, InputError> {
    if names.is_empty() {
        return Ok(profile.params.iter().collect());
    }
    let mut selected: Vec<&Param> = Vec::new();
    for name in names {
        let members = match profile.groups.iter().find(|group| group.id == name.as_str()) {
            Some(group) => profile.members(group).collect(),
            None => vec![profile.param(name).ok_or_else(|| InputError::UnknownParam(name.clone()))?],
        };
        for param in members {
            if selected.iter().all(|other| other.id != param.id) {
                selected.push(param);
            }
        }
    }
    Ok(selected)
}

pub fn parse_edit(profile: &Profile, id: &str, typed: &str) -> Result<Edit, InputError> {
    let param = writable(profile, id)?;
    let value = param.parse(typed).map_err(|why| InputError::value(param, typed, why))?;
    Ok(Edit { id: param.id.clone(), value })
}

/// Parses pairs of an id and a typed value. One of them may decide what another is allowed to be.
pub fn parse_edits(profile: &Profile, typed: &[(&str, &str)]) -> Result<Vec<Edit>, InputError> {
    let parse =
        |profile: &Profile| typed.iter().map(|(id, text)| parse_edit(profile, id.trim(), text)).collect::<Vec<_>>();
    let edits = parse(profile);
    let after = resolved_if_changed(profile, edits.iter().flatten().map(|edit| (&edit.id, &edit.value)));
    after.as_ref().map_or(edits, parse).into_iter().collect()
}

/// Refuses what no device of this model would accept. A parameter with variants can be checked only on the device.
pub fn check_edits_offline(model: &Profile, typed: &[(&str, &str)]) -> Result<(), InputError> {
    for (id, text) in typed {
        match parse_edit(model, id.trim(), text) {
            Err(InputError::Value { param, .. }) if param.has_variants => {}
            parsed => drop(parsed?),
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_choice_that_depends_on_the_device_is_judged_on_the_device() {
        let sipu = crate::tests::model("sipu");
        assert_eq!(check_edits_offline(&sipu, &[("ch1_dib", "0x1085")]), Ok(()));
        assert!(check_edits_offline(&sipu, &[("address", "0")]).is_err());
        assert!(parse_edits(&sipu, &[("ch1_dib", "0x1085"), ("ch1_medium", "0x07")]).is_ok());
    }
}
