//! Any bytes as an archive's records, and any cells as a parameter, put into words.

use std::sync::Arc;

use libfuzzer_sys::arbitrary::{Result, Unstructured};

use crate::MODELS;
use crate::device::Record;
use crate::job::ArchiveView;
use crate::job::consumption::{Consumption, Timeline, Totals};
use crate::profile::{Addressing, Archive, Param, Profile, Reading, RegisterImage, Value};
use crate::store::{Period, StoredRecord};
use crate::text::{Localize, Localizer};

pub fn run(t: Localizer, mut input: Unstructured) -> Result<()> {
    let model = input.choose(&MODELS)?;
    match input.int_in_range(0..=15)? {
        // A variant changes types and scales, so the profile is also resolved for any facts that a device may report.
        0 => {
            let mut image = RegisterImage::default();
            for param in model.params.iter().filter(|param| model.decides(param)) {
                image.put(param.table, param.address, &cells(param, &mut input)?);
            }
            anything(t, &Arc::new(model.resolve(model.facts_after(&image).unwrap_or_default())), input)
        }
        _ => anything(t, model, input),
    }
}

fn anything(t: Localizer, model: &Arc<Profile>, mut input: Unstructured) -> Result<()> {
    if input.arbitrary()? {
        let archive = input.choose(&model.archives)?;
        let len = input.int_in_range(1..=360)?;
        records(t, model, archive, input.take_rest().chunks(len).take(3));
        Ok(())
    } else {
        param(t, input.choose(&model.params)?, &mut input)
    }
}

pub fn records<'a>(t: Localizer, model: &Arc<Profile>, archive: &Archive, all: impl Iterator<Item = &'a [u8]>) {
    let all = all.map(|bytes| Record::timed(archive, bytes.to_vec()));
    let stored = all.map(|Record { time, bytes, .. }| StoredRecord { time, bytes, facts: Arc::default() }).collect();
    let view = ArchiveView::new(model.clone(), archive.clone(), stored);
    _ = view.missing();
    for record in &view.records {
        archive.fields.iter().for_each(|field| show(t, field, &field.read_field(&record.bytes)));
        _ = view.is_events().then(|| t.event(&view.event(record)));
    }
    let timeline = Timeline::new(model, archive.clone(), view.records);
    let consumption = Consumption::new(model, timeline, Vec::new(), Period::default(), Default::default());
    if let Some(totals) = consumption.map(Totals::of) {
        totals.results.values().for_each(|total| _ = t.brief(*total));
        totals.warnings.iter().for_each(|warning| _ = warning.tell(t));
    }
}

pub fn param(t: Localizer, param: &Param, input: &mut Unstructured) -> Result<()> {
    let cells = cells(param, input)?;
    let reading = param.decode(&cells);
    show(t, param, &reading);
    if let Some(value) = reading.good().filter(|value| param.writable() && param.check(value).is_ok()) {
        assert!(param.encode(value, &cells).is_some(), "{}: {value:?} is allowed but cannot be written", param.id);
    }
    Ok(())
}

fn cells(param: &Param, input: &mut Unstructured) -> Result<Vec<u16>> {
    let most = match param.addressing {
        _ if param.table.holds_bits() => 1,
        Addressing::Bytes => 0xFF,
        Addressing::Registers => 0xFFFF,
    };
    param.cells().map(|_| input.int_in_range(0..=most)).collect()
}

fn show(t: Localizer, param: &Param, reading: &Reading) {
    assert!(reading.number().is_none_or(f64::is_finite), "{}: {reading:?}", param.id);
    if let (Some((low, high)), None, None, Some(value)) = (param.bits, param.scale, param.fraction, reading.good()) {
        let within = matches!(value, Value::Int(int) if int >> (high - low + 1) == 0);
        assert!(within, "{}: {value:?} does not come from bits {low} to {high}", param.id);
    }
    _ = (t.with_unit(param, reading), t.brief_reading(param, reading));
}
