//! Validates a profile before any device is read by it.

use std::collections::{HashMap, HashSet};

use super::expand::stride;
use super::param_spec::ParamSpec;
use super::schema::Repeat;
use super::spec::ProfileSpec;
use super::validation_error::ValidationError;
use super::{Access, Addressing, ArchiveKind, Id, Label, Param, Profile, Role, Type};
use crate::modbus::Table;

/// This is more than ten times the largest shipped profile.
pub const MAX_PARAMS: usize = 10_000;

type Validation = Result<(), (Id, ValidationError)>;

fn require(holds: bool, id: &Id, reason: ValidationError) -> Validation {
    if holds { Ok(()) } else { Err((id.clone(), reason)) }
}

/// Checks what must hold before repeats can be unrolled safely.
pub(super) fn before_expanding(spec: &ProfileSpec) -> Validation {
    let groups = spec.groups.iter().map(|group| (group.repeat.as_slice(), group.params.as_slice()));
    let blocks = spec.archives.iter().filter_map(|archive| spec.layouts.get(&archive.layout)).flatten();
    let commands = spec.commands.iter().map(|command| (&[][..], command.args.as_slice()));
    let blocks = blocks.map(|block| (block.repeat.as_slice(), block.fields.as_slice()));
    let mut total = 0usize;
    for (repeats, params) in groups.chain(blocks).chain(commands) {
        let instances =
            repeats.iter().fold(1usize, |product, repeat| product.saturating_mul(repeat.count.max(1).into()));
        total = total.saturating_add(instances.saturating_mul(params.len().max(1)));
        let id = params.first().map_or(&spec.id, |param| &param.id);
        require(repeats.len() <= 2 && total <= MAX_PARAMS, id, ValidationError::TooMany)?;
        params.iter().try_for_each(|param| check_param_spec(spec, repeats, param))?;
    }
    let reserved: usize = spec.reserved.iter().map(|run| usize::from(run.count)).sum();
    require(reserved <= 4 << 16, &spec.id, ValidationError::TooMany)?;
    let line = &spec.line;
    let waits = [line.read_ms, line.write_ms].iter().all(|ms| (1..=600_000).contains(ms));
    let listed = !line.bauds.is_empty() && !line.bauds.contains(&0) && !line.framings.is_empty();
    require(waits && listed && (1..=125).contains(&line.max_read), &spec.id, ValidationError::BadLine)
}

fn check_param_spec(spec: &ProfileSpec, repeats: &[Repeat], param: &ParamSpec) -> Validation {
    let reach = |(depth, repeat): (usize, &Repeat)| {
        u64::from(stride(param, repeat, depth)) * u64::from(repeat.count.saturating_sub(1))
    };
    let first = param.address.max(param.fraction_at.unwrap_or(0));
    let last = u64::from(first) + repeats.iter().enumerate().map(reach).sum::<u64>();
    require(last <= 0xFFFF, &param.id, ValidationError::BeyondLastAddress)?;
    let variant_lists = param.variants.iter().flat_map(|variant| &variant.choices);
    for list in param.choices.iter().chain(&param.flags).chain(variant_lists) {
        require(spec.lists.contains_key(list), &param.id, ValidationError::Unknown(list.clone()))?;
    }
    // No variant applies before a device is read, so the checks of the resolved parameter never see a variant's type.
    let packed = param.bits.is_some() || param.flags.is_some();
    let suits = |kind: Type| kind.bytes() == param.kind.bytes() && (!packed || kind.is_unsigned());
    require(param.variants.iter().filter_map(|variant| variant.kind).all(suits), &param.id, ValidationError::BadBits)
}

pub(super) fn after_expanding(profile: &Profile) -> Validation {
    let spec = &profile.spec;
    let groups = profile.groups.iter().map(|group| (&group.id, &group.name));
    let text_templates = profile.groups.iter().flat_map(|group| &group.text_templates);
    check_names([(&spec.id, &spec.name)])?;
    let template_names = text_templates.clone().map(|template| (&template.id, &template.name));
    check_names(groups.chain(template_names).chain(named(&profile.params)))?;
    check_names(spec.commands.iter().map(|command| (&command.id, &command.name)))?;
    check_names(spec.archives.iter().map(|archive| (&archive.id, &archive.name)))?;
    check_layout(&profile.params)?;
    for param in &profile.params {
        let fits_a_read = param.span().len() <= spec.line.max_read.into();
        require(fits_a_read || param.access == Access::Service, &param.id, ValidationError::TooWide)?;
        require(!param.writable() || spec.read_only.is_none(), &param.id, ValidationError::NotWritable)?;
    }

    let part_conditions = text_templates.flat_map(|template| &template.parts).flat_map(|part| &part.when);
    let conditions = spec.recognise.iter().chain(&spec.open_when).chain(part_conditions);
    let adcs = profile.params.iter().filter_map(|param| param.adc.as_ref());
    for id in profile.subjects.iter().chain(conditions.map(super::Condition::subject)).chain(adcs) {
        let is_fact = spec.facts.iter().any(|fact| fact.id == *id);
        require(profile.param(id).is_some() || is_fact, id, ValidationError::Unknown(id.clone()))?;
    }
    for command in &profile.commands {
        check_names(named(&command.args))?;
        check_layout(&command.args)?;
        let first = u32::from(command.spec.address);
        let inside = command.args.iter().all(|arg| arg.span().start > first && arg.span().end <= first + 123);
        require(inside && command.spec.span <= 123, &command.spec.id, ValidationError::TooWide)?;
        for erased in &command.spec.erases {
            require(profile.archive(erased).is_some(), &command.spec.id, ValidationError::Unknown(erased.clone()))?;
        }
    }
    for archive in &profile.archives {
        let id = &archive.spec.id;
        let layout_id = &archive.spec.layout;
        require(spec.layouts.contains_key(layout_id), id, ValidationError::Unknown(layout_id.clone()))?;
        check_names(named(&archive.fields))?;
        check_layout(&archive.fields)?;
        let coded = archive.spec.kind != ArchiveKind::Events || archive.field(&Role::Code).is_some();
        require(coded && archive.field(&Role::Time).is_some(), id, ValidationError::MissingRole)?;
        super::archive_checks::check(profile, archive)
            .map_err(|error| (id.clone(), ValidationError::Archive(error)))?;
        for field in &archive.fields {
            let inside = archive.spec.size == 0 || field.cells().all(|cell| cell < archive.spec.size.into());
            require(inside, &field.id, ValidationError::BeyondLastAddress)?;
        }
    }
    let unknown = [Profile::unknown_in_billing, Profile::unknown_in_checks, Profile::unknown_in_presentation];
    match unknown.iter().find_map(|find| find(profile)) {
        Some(id) => Err((id.clone(), ValidationError::Unknown(id))),
        None => Ok(()),
    }
}

fn named(params: &[Param]) -> impl Iterator<Item = (&Id, &Label)> {
    params.iter().map(|param| (&param.id, &param.name))
}

fn check_names<'a>(all: impl IntoIterator<Item = (&'a Id, &'a Label)>) -> Validation {
    let mut seen = HashSet::new();
    for (id, name) in all {
        let ascii = id.bytes().all(|byte| byte.is_ascii_lowercase() || byte.is_ascii_digit() || b"_-".contains(&byte));
        require(ascii && (1..=64).contains(&id.len()), id, ValidationError::BadId)?;
        require(seen.insert(id), id, ValidationError::DuplicateId)?;
        require(!name.ru.trim().is_empty() && !name.en.trim().is_empty(), id, ValidationError::EmptyName)?;
    }
    Ok(())
}

fn check_layout(params: &[Param]) -> Validation {
    let mut taken: HashMap<(Table, u32), Vec<(&Id, u64)>> = HashMap::new();
    for param in params {
        check_param(param)?;
        check_linked_parts(param)?;
        let mask = param.bits.map_or(u64::MAX, |(low, high)| u64::MAX >> (63 - high + low) << low);
        for cell in param.cells() {
            let owners = taken.entry((param.table, cell)).or_default();
            if let Some((other, _)) = owners.iter().find(|(_, theirs)| theirs & mask != 0) {
                return Err((param.id.clone(), ValidationError::Overlaps((*other).clone())));
            }
            owners.push((&param.id, mask));
        }
    }
    Ok(())
}

fn check_param(param: &Param) -> Validation {
    let id = &param.id;
    let unsigned = param.kind.is_unsigned();
    let width = 8 * param.kind.bytes();
    let has_bits =
        |(low, high): (u8, u8)| (unsigned || param.kind.is_signed()) && low <= high && usize::from(high) < width;
    require(param.bits.is_none_or(has_bits), id, ValidationError::BadBits)?;
    let flags = param.flags.as_deref().unwrap_or_default();
    let flags_fit = flags.iter().all(|flag| unsigned && (0..width.min(63) as i64).contains(&flag.code));
    require(flags_fit, id, ValidationError::BadBits)?;
    let scale_is_valid = param.scale.is_none_or(|scale| scale.is_normal() && param.kind.is_number());
    require(scale_is_valid && param.offset.is_none_or(f64::is_finite), id, ValidationError::BadScale)?;
    require(param.min.unwrap_or(f64::MIN) <= param.max.unwrap_or(f64::MAX), id, ValidationError::BadLimits)?;
    let fits_a_write = param.addressing == Addressing::Bytes || param.width() <= 123;
    require(width > 0 && fits_a_write, id, ValidationError::TooWide)?;
    let is_addressable = param.span().end <= 1 << 16 && param.cells().all(|cell| cell < 1 << 16);
    require(is_addressable, id, ValidationError::BeyondLastAddress)?;
    require(!param.table.holds_bits() || param.kind == Type::Bool, id, ValidationError::WrongTable)?;
    let can_be_written = param.table != Table::Discrete && !param.has_fraction();
    require(!param.writable() || can_be_written, id, ValidationError::NotWritable)
}

fn check_linked_parts(param: &Param) -> Validation {
    let id = &param.id;
    let one_place = param.fraction.is_none() || param.fraction_at.is_none();
    let float = matches!(param.fraction_kind(), Type::F32 | Type::F64);
    let new_form = param.fraction_type.is_some() || param.fraction_at.is_some();
    let suits = one_place && float && param.has_fraction() && param.kind.is_number();
    require(!new_form || suits, id, ValidationError::BadFraction)?;
    let Some(name) = &param.scale_from else { return Ok(()) };
    let Some(exponent) = &param.exponent else { return Err((id.clone(), ValidationError::Unknown(name.clone()))) };
    let plain = exponent.kind.int_range().is_some() && exponent.scale.is_none() && !exponent.has_fraction();
    require(plain && exponent.readable() && param.fraction_at.is_none(), id, ValidationError::BadExponent)
}
