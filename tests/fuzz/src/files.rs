//! Files in any encoding. The first byte of an input says what the rest is opened as, and what opens is then used.

use std::path::Path;
use std::sync::{Arc, LazyLock};

use libfuzzer_sys::arbitrary::{Result, Unstructured};

use crate::job::register_list::{ListFile, Mapping, NewProfile, RegisterDraft};
use crate::job::settings::{Comparison, ResolvedSettings};
use crate::job::verify::{Answers, Plan};
use crate::profile::{Catalog, Profile};
use crate::store::project::Project;
use crate::store::{self, read_text};
use crate::text::{Localize, Localizer};
use crate::{records, typed};

static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());

pub fn run(t: Localizer, mut input: Unstructured) -> Result<()> {
    let kind = input.bytes(1)?[0];
    let path = FOLDER.path().join("input");
    std::fs::write(&path, input.take_rest()).unwrap();
    let opened = match kind {
        b'p' => read_text(&path).map(|text| profile(t, &text)),
        b'j' => project(&path),
        b's' => settings(t, &path),
        b'v' => plan(t, &path),
        b'a' => Answers::load(&path).map(|answers| _ = answers.answer(0, 0)),
        _ => return Ok(registers(t, &path)),
    };
    _ = opened.map_err(|error| error.tell(t));
    Ok(())
}

fn profile(t: Localizer, text: &str) {
    let Ok(model) = Profile::parse(text).map_err(|error| error.tell(t)) else { return };
    let deciding = model.params.iter().filter(|param| model.decides(param)).map(|param| &param.id);
    let facts = deciding.chain(model.spec.facts.iter().map(|fact| &fact.id));
    let fitted = model.resolve(facts.map(|id| (id.clone(), text.len() as i64 % 8)).collect());
    for model in [model, fitted].map(Arc::new) {
        exercise(t, &model);
    }
}

/// A profile that was accepted must be safe to read and write by.
fn exercise(t: Localizer, model: &Arc<Profile>) {
    let fills = [[0x01; 360], [0xFF; 360]];
    _ = model.factory_settings();
    _ = crate::profile::plan(model, model.readable(), model.spec.line.max_read, &Default::default());
    for param in model.params.iter().chain(model.commands.iter().flat_map(|command| &command.args)).take(60) {
        for fill in fills.iter() { _ = records::param(t, param, &mut Unstructured::new(fill)); }
        ["1", "0", "-1", "1e30"].iter().for_each(|typed| typed::value(t, param, typed));
    }
    for command in &model.commands {
        _ = command.cells(&command.args.iter().filter_map(|arg| arg.parse("1").ok()).collect::<Vec<_>>());
    }
    for archive in model.archives.iter().take(4) {
        records::records(t, model, archive, fills.iter().map(|fill| &fill[..]));
    }
}

fn project(path: &Path) -> store::Result<()> {
    let project = Project::load(path)?;
    for line in &project.lines {
        for device in &line.devices {
            _ = (device.query(line, &Catalog::shipped()), line.settings_for(device));
        }
    }
    project.save(path)?;
    Project::load(path).expect("a saved project opens");
    Ok(())
}

fn settings(t: Localizer, path: &Path) -> store::Result<()> {
    let setup = ResolvedSettings::open(path, &Catalog::shipped())?;
    _ = (t.settings_title(&setup), setup.readings(), Comparison::new(&setup, &setup));
    setup.settings.save(path, &t.captions(&setup))?;
    assert_eq!(store::settings::Settings::load(path).expect("saved settings open"), setup.settings);
    Ok(())
}

fn plan(t: Localizer, path: &Path) -> store::Result<()> {
    let plan = Plan::load(path)?;
    for fault in plan.faults(&Catalog::shipped()).iter() { _ = fault.tell(t); }
    for at in plan.repeats().take(100) { _ = t.repeat_title(&plan, at); }
    plan.save(path)?;
    Plan::load(path).expect("a saved plan opens");
    Ok(())
}

fn registers(t: Localizer, path: &Path) {
    let Ok(file) = ListFile::open(path).map_err(|error| error.tell(t)) else { return };
    let list = file.interpret(0, &Mapping { skip_bad_rows: true, ..Mapping::default() });
    for remark in list.remarks.iter() { _ = remark.tell(t); }
    for doubt in list.ambiguities.iter() { _ = t.import_warning(doubt); }
    if list.fault(true).map(|fault| fault.tell(t)).is_some() {
        return;
    }
    for register in list.registers().0.iter() { _ = RegisterDraft::of(register); }
    let text = NewProfile::named("Meter", list.registers()).text().expect("an imported list makes a profile");
    exercise(t, &Arc::new(Profile::parse(&text).unwrap()));
}
