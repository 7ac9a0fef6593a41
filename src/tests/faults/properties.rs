//! Tests properties that hold for any input. The seed is fixed, so a failure repeats.

use std::collections::BTreeSet;
use std::sync::{Arc, LazyLock};

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::{Master, no_retries};
use crate::device::driver;
use crate::modbus::{
    FileGroup, Frame, FrameFilter, Framing, MAX_PDU, PduSummary, Request, Table, UnitId, parse_hex, request_length,
    search, spaced_hex,
};
use crate::profile::{
    Access, Block, Catalog, Order, Param, Profile, ReadBoundaries, Reading, Type, decode_bytes, encode_bytes,
    parse_number, parse_time, plan,
};
use crate::sim::faults::Faults;
use crate::sim::simulate;
use crate::store::Period;
use crate::store::project::Project;
use crate::store::settings::Settings;
use crate::tests::{EN, RU, Rig, at, sources};
use crate::text::{Lang, Localizer};

static MODELS: LazyLock<Vec<Arc<Profile>>> = LazyLock::new(|| Catalog::shipped().iter().cloned().collect());
static SAMPLES: LazyLock<Vec<String>> = LazyLock::new(|| {
    let mut files = sources(&["assets/profiles", "tests/formats"]);
    files.sort();
    files.into_iter().map(|(_, text)| text).filter(|text| text.len() < 20_000).collect()
});

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default() }
}

/// Uniform bytes seldom make a length, a limit or a NaN.
fn bytes(len: impl Into<proptest::collection::SizeRange>) -> impl Strategy<Value = Vec<u8>> {
    vec(prop_oneof![any::<u8>(), 0..8u8, Just(0xFF), Just(b':')], len)
}

fn framing() -> impl Strategy<Value = Framing> {
    select(Framing::ALL.to_vec())
}

fn typed() -> impl Strategy<Value = String> {
    prop_oneof![
        "(?s).{0,20}",
        "[-+−0-9 ,.:eExXT\u{a0}]{0,24}",
        "[0-9]{1,45}",
        "0x[0-9a-f]{0,20}",
        "-?[0-9]e-?[0-9]{1,3}"
    ]
}

fn param_of(model: Index, param: Index) -> &'static Param {
    let all: Vec<&Param> = model.get(&MODELS).params.iter().collect();
    if all.is_empty() { &MODELS[0].params[0] } else { param.get::<&Param>(&all) }
}

/// Returns steps of a transcript that deliver these bytes in pieces.
fn pieces(bytes: &[u8], boundaries: &[Index]) -> String {
    let ends: BTreeSet<usize> = boundaries.iter().map(|cut| cut.index(bytes.len())).chain([0, bytes.len()]).collect();
    let ends: Vec<usize> = ends.into_iter().collect();
    ends.windows(2).map(|ends| format!("| < {} | ~ 20", spaced_hex(&bytes[ends[0]..ends[1]]))).collect()
}

/// The rest of the transcript is read too, so that the script ends.
fn exchange(framing: Framing, request: &Request, heard: &[u8], boundaries: &[Index]) -> Option<Vec<u8>> {
    let sent = spaced_hex(&framing.encode(&Frame { transaction: 1, unit: UnitId(1), pdu: request.pdu.clone() }));
    let mut master = Master::scripted(framing, no_retries(), &format!("> {sent} {} | > 00", pieces(heard, boundaries)));
    let reply = master.ask(request).ok();
    master.line.send_expect(&[0], b"nothing says this", super::TIME_OUT, &Default::default()).unwrap();
    reply
}

proptest! {
    #![proptest_config(config(256))]

    #[test]
    fn a_frame_round_trips(framing in framing(), transaction: u16, unit: u8, pdu in bytes(1..=MAX_PDU)) {
        let frame = Frame { transaction: if framing == Framing::Tcp { transaction } else { 0 }, unit: UnitId(unit), pdu };
        let wire = framing.encode(&frame);
        prop_assert_eq!(wire.len(), framing.frame_len(frame.pdu.len()));
        prop_assert_eq!(parse_hex(&spaced_hex(&wire)), Some(wire.clone()));
        prop_assert_eq!(framing.decode(&wire), Some(frame));
    }

    #[test]
    fn a_flipped_bit_never_gives_another_frame(ascii: bool, pdu in bytes(1..100), at: Index, bit in 0..8u8) {
        let framing = if ascii { Framing::Ascii } else { Framing::Rtu };
        let frame = Frame { transaction: 0, unit: UnitId(1), pdu };
        let mut wire = framing.encode(&frame);
        let at = at.index(wire.len());
        wire[at] ^= 1u8 << bit;
        prop_assert!(framing.decode(&wire).is_none_or(|decoded| decoded == frame));
    }

    #[test]
    fn a_reply_is_found_among_junk_however_it_is_split(
        framing in framing(), data in vec(any::<u16>(), 1..=60), junk in [bytes(0..6), bytes(0..6)], boundaries in vec(any::<Index>(), 0..8),
    ) {
        let pdu = crate::sim::Memory::read_reply(4, &data);
        let reply = framing.encode(&Frame { transaction: 1, unit: UnitId(1), pdu: pdu.clone() });
        let request = Request::read(Table::Input, 7, data.len() as u16);
        prop_assert_eq!(exchange(framing, &request, &[&junk[0][..], &reply, &junk[1]].concat(), &boundaries), Some(pdu));
    }

    #[test]
    fn any_bytes_split_anywhere_give_a_fitting_reply_or_an_error(
        framing in framing(), raw in bytes(1..8), kind in 0..4usize, heard in bytes(1..300), framed: bool, boundaries in vec(any::<Index>(), 0..8),
    ) {
        let file = Request::read_file(&[FileGroup { file: 1, record: 1, registers: 2 }]);
        let request = &[Request::raw(raw), Request::report_id(), file, Request::write_register(1, 1)][kind];
        let pdu = [&[request.function()], &heard[..heard.len().min(200)]].concat();
        let heard = if framed { framing.encode(&Frame { transaction: 1, unit: UnitId(1), pdu }) } else { heard };
        if let Some(reply) = exchange(framing, request, &heard, &boundaries) {
            prop_assert!(request.reply.fit(request.function(), &reply).allows(reply.len()));
        }
        if let Ok(found) = search(framing, &heard, &FrameFilter { unit: None, transaction: None, fit: &request_length }) {
            prop_assert_eq!(framing.decode(&heard[found.at]), Some(found.frame));
        }
        _ = (PduSummary::of_request(&heard), PduSummary::of_reply(&heard));
    }

    #[test]
    fn a_number_round_trips_in_every_type_and_order(
        kind in select(vec![Type::U8, Type::I8, Type::U16, Type::I16, Type::U32, Type::I32, Type::U64, Type::I64, Type::F32, Type::F64]),
        order in select(vec![Order::Abcd, Order::Cdab, Order::Badc, Order::Dcba]),
        memory in bytes(8),
    ) {
        let memory = &memory[..kind.bytes()];
        let value = decode_bytes(kind, order, memory).unwrap();
        prop_assume!(value.number().is_some_and(|number| !number.is_nan()));
        prop_assert_eq!(encode_bytes(kind, order, &value).unwrap(), memory);
    }

    #[test]
    fn any_record_is_shown_or_marked(model: Index, record in bytes(0..260)) {
        let profile = model.get(&MODELS);
        let t = RU;
        for archive in &profile.archives {
            for field in &archive.fields {
                let reading = field.read_field(&record);
                prop_assert!(reading.number().is_none_or(f64::is_finite));
                _ = t.reading(field, &reading);
            }
            _ = t.event(&driver(profile).event(profile, archive, &record));
        }
    }

    #[test]
    fn the_planner_covers_each_parameter_splits_none_and_touches_nothing_forbidden(
        model: Index, wanted in vec(any::<Index>(), 0..200), boundaries in vec(any::<Index>(), 0..6), max in 1..=125u16,
    ) {
        let profile = model.get(&MODELS);
        prop_assume!(!profile.params.is_empty());
        let wanted: Vec<&Param> = wanted.iter().map(|at| at.get(&profile.params)).collect();
        let boundaries: ReadBoundaries = boundaries.iter().map(|at| at.get(&profile.params)).map(|param| (param.table, param.address.into())).collect();
        let runs = plan(profile, wanted.iter().copied(), max, &boundaries);
        let blocks: Vec<Block> = runs.iter().map(|run| Block::around(run).unwrap()).collect();
        let holds = |block: &Block, param: &Param| {
            block.table == param.table && param.span().all(|cell| (block.address.into()..block.end()).contains(&cell))
        };
        for param in wanted.iter().filter(|param| param.readable()) {
            prop_assert!(blocks.iter().any(|block| holds(block, param)), "{} is not covered", param.id);
        }
        for (block, run) in blocks.iter().zip(&runs) {
            prop_assert!(block.count <= max || run.iter().all(|param| param.span().len() > max.into()));
            prop_assert!(!profile.params.iter().any(|param| param.access == Access::Service && block.touches(param)));
            let mut cells: BTreeSet<u32> = (block.address.into()..block.end()).collect();
            let reserved = profile.spec.reserved.iter().filter(|run| run.table == block.table);
            let reserved = reserved.flat_map(|run| u32::from(run.address)..u32::from(run.address) + u32::from(run.count));
            for cell in profile.params.iter().filter(|param| block.touches(param)).flat_map(Param::cells).chain(reserved) {
                cells.remove(&cell);
            }
            prop_assert!(cells.is_empty(), "{block:?} spans a hole");
            let at_cut = |param: &&Param| param.address != block.address && boundaries.contains(&(block.table, param.address.into()));
            prop_assert!(!run.iter().any(at_cut));
        }
    }
}

proptest! {
    #![proptest_config(config(1000))]

    #[test]
    fn what_a_parameter_reads_as_is_written_back_the_same(model: Index, param: Index, memory in bytes(16)) {
        let param = param_of(model, param);
        let mask = if param.addressing == Default::default() && !param.table.holds_bits() { 0xFFFF } else { 0xFF };
        let cells: Vec<u16> = crate::modbus::words(&memory).iter().cycle().take(param.cells().count()).map(|cell| cell & mask).collect();
        let reading = param.decode(&cells);
        _ = EN.reading(param, &reading);
        if let Some(value) = reading.good().filter(|_| param.writable()) && param.check(value).is_ok() {
            prop_assert_eq!(param.decode(&param.encode(value, &cells).unwrap()), Reading::Good(value.clone()), "{}", param.id);
        }
    }

    #[test]
    fn any_typed_text_gives_a_value_that_the_device_can_hold_or_an_error(model: Index, param: Index, text in typed()) {
        let param = param_of(model, param);
        match param.parse(&text) {
            Ok(value) => prop_assert!(param.check(&value).is_ok(), "{}", param.id),
            Err(why) => prop_assert!(!RU.bad_value(param, why).is_empty()),
        }
        prop_assert!(parse_number(&text).is_none_or(f64::is_finite));
        _ = (parse_time(&text), parse_hex(&text), Period::parse(&text, &text), text.parse::<Faults>());
    }

    #[test]
    fn a_shown_number_is_read_back_in_either_language(number: f64, russian: bool) {
        prop_assume!(number.is_finite());
        prop_assert_eq!(parse_number(&Localizer(if russian { Lang::Ru } else { Lang::En }).number(number)), Some(number));
    }
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn a_damaged_file_gives_a_result_or_an_error(sample: Index, at: Index, cut in 0..40usize, put in prop_oneof![bytes(0..6), typed().prop_map(String::into_bytes)]) {
        let mut bytes = sample.get(&SAMPLES).clone().into_bytes();
        let at = at.index(bytes.len());
        bytes.splice(at..bytes.len().min(at + cut), put);
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(file.path(), &bytes).unwrap();
        _ = (Project::load(file.path()), Settings::load(file.path()), Profile::parse(&String::from_utf8_lossy(&bytes)));
        prop_assert_eq!(std::fs::read(file.path()).unwrap(), bytes);
    }

    #[test]
    fn a_simulator_answers_or_refuses_any_request(
        model: Index, pdus in vec((select(vec![1u8, 3, 4, 5, 6, 8, 15, 16, 17, 20, 65, 66, 67, 72]), bytes(0..20)), 30),
    ) {
        let mut device = simulate(&MODELS[model.index(MODELS.len())], &Rig::clock(), at("2025-03-10"));
        for (function, data) in pdus {
            let pdu = [vec![function], data].concat();
            _ = device.hears(UnitId(1), Framing::Tcp, &pdu);
            prop_assert!(device.answer(&pdu).ok().is_none_or(|reply| reply[0] & 0x7F == function));
        }
    }
}
