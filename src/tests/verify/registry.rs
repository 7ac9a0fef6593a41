//! Tests the import file of the state registry.

use quick_xml::events::Event;

use super::stand::{Stand, plan};
use crate::job::verify::{Laboratory, OtherMethod, Run, VerificationReport};
use crate::report::protocol::{RegistryExport, RegistryRefusal};
use crate::tests::EN;
use crate::text::Localize;

fn export(stand: &Stand, reports: &[VerificationReport]) -> Result<RegistryExport, RegistryRefusal> {
    RegistryExport::of(&stand.rig.store, reports).unwrap()
}

fn flat(xml: &str) -> String {
    let mut reader = quick_xml::Reader::from_str(xml);
    while reader.read_event().unwrap() != Event::Eof {}
    xml.lines().map(str::trim).collect()
}

#[test]
fn the_registry_file_has_each_element_in_its_order() {
    let mut stand = Stand::new("adi", 1, 0);
    let fit = stand.verified(0.8, |_| {});
    let unfit = stand.verified(0.802, |run| {
        run.devices[0].instrument = Default::default();
        run.devices[0].instrument.owner = "=1+1 <b>\"Узел\" & ';--".into();
        run.devices[0].instrument.modification = "1".into();
        run.laboratory.standards.truncate(1);
        run.laboratory.metrologist.clear();
    });
    let export = export(&stand, &[fit, unfit]).unwrap();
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
    assert_eq!((flat(&export.parts[0]), export.warnings(EN)), (expected, Vec::new()));
}

#[test]
fn a_missing_sticker_or_owner_is_warned_of_and_nothing_is_invented() {
    let mut stand = Stand::new("adi", 1, 0);
    let report = stand.verified(0.8, |run| {
        run.devices[0].instrument.sticker.clear();
        run.devices[0].instrument.owner.clear();
    });
    let export = export(&stand, &[report]).unwrap();
    assert!(!export.parts[0].contains("stickerNum") && !export.parts[0].contains("miOwner"));
    let warnings = export.warnings(EN);
    assert!(warnings.len() == 2 && warnings[0].contains("no owner") && warnings[1].contains("no sticker"));
}

#[test]
fn the_scope_the_parts_another_method_and_inventory_numbers_have_their_elements() {
    let (mut stand, mut run) = Stand::with_run("piu-1c", &["Manual"]);
    run.answer(Default::default(), 0, true, "", stand.rig.clock.wall());
    *run.metadata().reduced_scope = "уровень".into();
    run.details.other_method = Some(OtherMethod::Calculation);
    run.details.notes = "прочее".into();
    run.devices[0].instrument.inventory = "И-7".into();
    run.devices[0].instrument.structure = "датчик".into();
    run.laboratory.standards[1].inventory = std::mem::take(&mut run.laboratory.standards[1].serial);
    let reports = stand.finish(run);
    let xml = flat(&export(&stand, &reports).unwrap().parts[0]);
    for part in [
        "</mitypeNumber><inventoryNum>И-7</inventoryNum><manufactureYear>",
        "</typeNum><inventoryNum>77</inventoryNum></mi></mis><oMethod>3</oMethod></means>",
        "</conditions><structure>датчик</structure><brief_procedure><characteristics>уровень</characteristics>\
         </brief_procedure><additional_info>прочее</additional_info></result>",
    ] {
        assert!(xml.contains(part), "{part}");
    }
}

#[test]
fn each_field_that_is_missing_or_wrong_is_named_in_the_users_words() {
    let mut stand = Stand::new("adi", 1, 0);
    let good = stand.verified(0.8, |_| {});
    let bad = stand.verified(0.8, |run: &mut Run| {
        run.laboratory = Laboratory { cipher: "ABC".into(), metrologist: "a\u{1}".into(), ..Laboratory::default() };
        run.details.humidity.clear();
        let instrument = &mut run.devices[0].instrument;
        instrument.year = "2026".into();
        instrument.sticker = "123".into();
        instrument.owner = "я".repeat(513);
        instrument.modification.clear();
    });
    assert_eq!(
        export(&stand, &[good, bad]).unwrap_err().tell(EN).lines().skip(1).map(str::trim).collect::<Vec<_>>(),
        [
            "Verification protocol No. 2025-0002:",
            "Year of manufacture: must be a year of four digits, no later than the verification",
            "Modification: missing",
            "Cipher of the mark: must be 1 to 3 Russian capitals",
            "Owner: longer than 512 characters",
            "Sticker number: must be 11 digits",
            "Metrologist: holds a control character",
            "Standards: missing",
            "Relative humidity: missing",
        ]
    );
    let run = stand.begin(&plan("adi", &["Manual"])).unwrap();
    let reports = stand.finish(run);
    assert!(export(&stand, &reports).unwrap_err().tell(EN).contains("neither fit nor unfit"));
}

#[test]
fn an_expired_standard_is_printed_and_gives_no_file() {
    let mut stand = Stand::new("adi", 1, 0);
    let mut until = |date: &str| stand.verified(0.8, |run| run.laboratory.standards[0].valid_until = date.parse().ok());
    let expired = until("2025-03-13");
    let on_its_last_day = until("2025-03-14");
    assert!(stand.page(&expired).contains("«Калибратор тока» истёк 13.03.2025"));
    assert!(export(&stand, &[expired]).unwrap_err().tell(EN).contains("ended on 2025-03-13"));
    assert!(export(&stand, &[on_its_last_day]).is_ok());
}

#[test]
fn a_simulated_device_is_known_outside_the_demo_and_is_not_reported() {
    let mut stand = Stand::new("adi", 1, 0);
    stand.treat_as_real = false;
    let report = stand.verified(0.8, |_| {});
    assert!(stand.page(&report).contains("ИМИТАТОР"));
    assert!(export(&stand, &[report]).unwrap_err().tell(EN).contains("simulated"));
}

#[test]
fn an_export_of_over_5_mb_is_split_into_whole_files() {
    let mut stand = Stand::new("adi", 1, 0);
    let report = stand.verified(0.8, |run| run.details.notes = "я".repeat(1000));
    let paths = export(&stand, &vec![report; 1700]).unwrap().save(&stand.rig.folder.path().join("a.xml")).unwrap();
    assert_eq!(
        paths.iter().map(|path| path.file_name().unwrap()).collect::<Vec<_>>(),
        ["a_1_of_2.xml", "a_2_of_2.xml"]
    );
    let files: Vec<String> = paths.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect();
    assert!(files.iter().all(|xml| xml.len() <= 5_000_000 && flat(xml).ends_with("</result></application>")));
    assert_eq!(files.concat().matches("<result>").count(), 1700);
}
