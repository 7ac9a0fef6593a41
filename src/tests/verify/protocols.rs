//! A finished protocol: kept, printed, exported and reported to the registry.

use calamine::{Data, Reader, Xlsx, open_workbook};
use quick_xml::events::Event;

use super::runs::PRESSURE;
use super::stand::{EN, RU, Stand, plan, sample, turn};
use crate::job::verify::{Conclusion, Details, Instrument, Laboratory, Run, VerificationReport, VerifyError};
use crate::report::html::templates_folder;
use crate::report::protocol::{print, protocol_sheet, registry_file, registry_gaps, save_page};
use crate::store::{DataDir, Store};
use crate::text::Localize;

const HOSTILE: &str = "=1+1 <b>\"Узел\" & ';--";

fn verified(stand: &mut Stand, pressure: f64, change: impl FnOnce(&mut Run)) -> VerificationReport {
    let mut run = stand.begin(&plan("adi", &[PRESSURE])).unwrap();
    stand.set(0, "p1", pressure);
    stand.measure(&mut run, turn(0), 0.8);
    change(&mut run);
    stand.finish(run).remove(0)
}

#[test]
fn a_protocol_cannot_be_changed_and_reprints_the_same() {
    let mut stand = Stand::new("adi", 1, 0);
    let protocol = verified(&mut stand, 0.802, |run| run.subjects[0].instrument.owner = HOSTILE.into());
    let (store, path) = (stand.rig.store.clone(), stand.rig.folder.path().join("page.html"));
    let first = print(RU, &store.home, &protocol).unwrap();
    for part in
        ["Протокол поверки № 2025-0001", "170523", "непригодным", "+0,125 %", "±0,1 %", "21,5 °C", "<svg", "&lt;b&gt;"]
    {
        assert!(first.contains(part), "{part}");
    }
    assert!(!first.contains("<b>") && !first.contains("ИМИТАТОР") && !first.contains("истёк"));

    Laboratory { name: "Другая".into(), ..Laboratory::default() }.save(&store.home).unwrap();
    std::fs::create_dir(templates_folder(&store.home)).unwrap();
    std::fs::write(templates_folder(&store.home).join("protocol.html"), "other").unwrap();
    let db = rusqlite::Connection::open(store.path()).unwrap();
    assert!(
        db.execute("UPDATE protocol SET page = ''", []).is_err() && db.execute("DELETE FROM protocol", []).is_err()
    );
    save_page(&store, "2025-0001", &path).unwrap();
    assert_eq!(std::fs::read_to_string(&path).unwrap(), first);
    assert_eq!(VerificationReport::load(&store, "2025-0001").unwrap(), Some(protocol));
}

#[test]
fn a_kept_record_of_the_first_release_opens() {
    let protocol: VerificationReport =
        ron::from_str(&std::fs::read_to_string(sample("protocol-record-1.ron")).unwrap()).unwrap();
    assert_eq!((protocol.conclusion, protocol.subject.attempts.len()), (Conclusion::Fit, 6));
}

#[test]
fn a_gross_error_does_not_flatten_the_chart() {
    let mut stand = Stand::new("adi", 1, 0);
    verified(&mut stand, 1.6, |_| {});
    let page = stand.rig.store.protocol_page("2025-0001").unwrap();
    assert!(page.contains("+50,000 %") && page.contains("свыше 400 %") && page.contains(">400</text>"));
}

#[test]
fn a_number_is_given_once() {
    let mut stand = Stand::new("adi", 1, 0);
    verified(&mut stand, 0.8, |run| run.subjects[0].instrument.number = "2025-0041".into());
    assert_eq!(verified(&mut stand, 0.8, |_| {}).number, "2025-0042");
    let mut run = stand.begin(&plan("adi", &["Manual"])).unwrap();
    run.subjects[0].instrument.number = " 2025-0041".into();
    let refused = run.finish(&stand.rig.store, run.started, |_| Ok(String::new()));
    assert_eq!(refused, Err(VerifyError::NumberTaken("2025-0041".into())));
}

#[test]
fn an_expired_standard_is_warned_of_on_the_page() {
    let mut stand = Stand::new("adi", 1, 0);
    verified(&mut stand, 0.8, |run| run.laboratory.standards[0].valid_until = "2025-03-13".parse().ok());
    assert!(stand.rig.store.protocol_page("2025-0001").unwrap().contains("«Калибратор тока» истёк 13.03.2025"));
}

#[test]
fn the_spreadsheet_has_numbers_and_keeps_text_as_text() {
    let mut stand = Stand::new("adi", 1, 0);
    let protocol = verified(&mut stand, 0.802, |run| run.subjects[0].instrument.owner = HOSTILE.into());
    let path = stand.rig.folder.path().join("protocol.xlsx");
    protocol_sheet(EN, &protocol).save(EN, &path).unwrap();
    let range = open_workbook::<Xlsx<_>, _>(&path).unwrap().worksheet_range_at(0).unwrap().unwrap();
    let row = |first: &str| range.rows().find(|row| row[0] == first).unwrap();
    assert_eq!(row("Owner")[2], HOSTILE);
    assert_eq!(row("1. Точка")[2..5], [Data::String("fails".into()), Data::Float(0.8), Data::Float(0.802)]);
    assert!(matches!(row("1. Точка")[7], Data::Float(error) if (error - 0.125).abs() < 1e-12));

    let path = path.with_extension("csv");
    protocol_sheet(EN, &protocol).save(EN, &path).unwrap();
    let rows: Vec<_> = csv::Reader::from_path(path).unwrap().records().map(Result::unwrap).collect();
    assert!(rows.iter().any(|row| (&row[0], &row[3], &row[4]) == ("1. Точка", "0.8", "0.802")));
}

#[test]
fn the_registry_file_has_each_element_in_its_order() {
    let mut stand = Stand::new("adi", 1, 0);
    let fit = verified(&mut stand, 0.8, |_| {});
    let unfit = verified(&mut stand, 0.802, |run| {
        run.subjects[0].instrument =
            Instrument { owner: HOSTILE.into(), modification: "1".into(), ..Instrument::default() };
        run.laboratory.standards.truncate(1);
        run.laboratory.metrologist.clear();
    });
    let xml = registry_file(&[fit, unfit]).unwrap();
    let mut reader = quick_xml::Reader::from_str(&xml);
    while reader.read_event().unwrap() != Event::Eof {}
    let conditions = "<conditions><temperature>21,5 °C</temperature><pressure>745 мм рт. ст.</pressure>\
        <hymidity>48 %</hymidity></conditions>";
    let expected = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\
        <application xmlns=\"urn://fgis-arshin.gost.ru/module-verifications/import/2020-06-19\">\
        <result><miInfo><singleMI><mitypeNumber>1-20</mitypeNumber><manufactureNum>170523</manufactureNum>\
        <manufactureYear>2017</manufactureYear><modification>АДИ-1</modification></singleMI></miInfo>\
        <signCipher>АБВ</signCipher><miOwner>Котельная 1</miOwner><vrfDate>2025-03-14</vrfDate>\
        <validDate>2029-03-13</validDate><type>2</type><calibration>false</calibration>\
        <applicable><stickerNum>12345678901</stickerNum><signPass>true</signPass><signMi>false</signMi></applicable>\
        <docTitle>МП 1</docTitle><metrologist>Метролог</metrologist>\
        <means><uve><number>3.1.АБВ.0001.2020</number></uve><mieta><number>1-20.1Р.001</number></mieta>\
        <mis><mi><typeNum>2-20</typeNum><manufactureNum>77</manufactureNum></mi></mis></means>{conditions}</result>\
        <result><miInfo><singleMI><mitypeNumber>1-20</mitypeNumber><manufactureNum>170523</manufactureNum>\
        <modification>1</modification></singleMI></miInfo>\
        <signCipher>АБВ</signCipher><miOwner>=1+1 &lt;b&gt;\"Узел\" &amp; ';--</miOwner><vrfDate>2025-03-14</vrfDate>\
        <type>2</type><calibration>false</calibration><inapplicable><reasons>1. Точка: показание 0,802 МПа, \
        эталон 0,8 МПа, погрешность +0,125 % при пределе ±0,1 %</reasons></inapplicable><docTitle>МП 1</docTitle>\
        <means><mieta><number>1-20.1Р.001</number></mieta></means>{conditions}</result></application>"
    );
    assert_eq!(xml.lines().map(str::trim).collect::<String>(), expected);
}

#[test]
fn the_registry_check_names_each_field_that_is_missing_or_wrong() {
    let mut stand = Stand::new("adi", 1, 0);
    let good = verified(&mut stand, 0.8, |_| {});
    let bad = verified(&mut stand, 0.8, |run| {
        run.laboratory = Laboratory { cipher: "ABC".into(), metrologist: "a\u{1}".into(), ..Laboratory::default() };
        run.details = Details { temperature: "20".into(), humidity: "50".into(), ..Details::default() };
        let [year, sticker, owner] = ["2026".into(), "123".into(), "я".repeat(513)];
        run.subjects[0].instrument = Instrument { year, sticker, owner, ..Instrument::default() };
    });
    assert_eq!(
        registry_file(&[good, bad]).unwrap_err().tell(EN).lines().skip(1).map(str::trim).collect::<Vec<_>>(),
        [
            "Verification protocol No. 2025-0002:",
            "Year of manufacture (manufactureYear): must be a year of four digits, no later than the verification",
            "Modification (modification): missing",
            "Cipher of the mark (signCipher): must be 1 to 3 Russian capitals",
            "Owner (miOwner): longer than 512 characters",
            "Sticker number (stickerNum): must be 11 digits",
            "Metrologist (metrologist): holds a control character",
            "Standards (means): missing",
            "Air pressure (pressure): missing",
        ]
    );
    let run = stand.begin(&plan("adi", &["Manual"])).unwrap();
    assert_eq!(registry_gaps(&stand.finish(run)[0])[0].tell(EN), "It is found neither fit nor unfit.");
}

#[test]
fn a_simulated_run_says_so_and_is_not_reported() {
    let mut stand = Stand::new("adi", 1, 0);
    stand.rig.store = Store::new(DataDir::new(Some(stand.rig.folder.path().into()), true));
    let protocol = verified(&mut stand, 0.8, |_| {});
    assert!(stand.rig.store.protocol_page(&protocol.number).unwrap().contains("ИМИТАТОР"));
    assert!(registry_file(&[protocol]).unwrap_err().tell(EN).contains("simulated"));
}
