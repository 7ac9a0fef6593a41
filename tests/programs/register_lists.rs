//! Tests `profile import` and `raw`.

use serde_json::json;

use crate::support::Sandbox;

const LIST: &str =
    "Регистры насоса\n\nНазвание;Адрес;Тип;Множитель;Ед. изм.\nЧастота;40101;u16;0,1;Hz\nПуск;00001;bool;;\n";

#[test]
fn an_imported_list_is_a_model_at_once() {
    let sandbox = Sandbox::new();
    sandbox.write("list.csv", LIST);
    let printed = sandbox.run("profile import list.csv");
    assert!(printed.out.contains(r#"name: "Частота", address: 100, type: U16, scale: 0.1"#), "{}", printed.out);
    assert!(!sandbox.path("profiles").exists());
    assert_eq!(sandbox.json("profile import list.csv --name Pump --save")["registers"][1]["table"], "coil");
    assert_eq!(sandbox.run("profile import list.csv --name Pump --save").code, 2, "nobody agreed to replace it");

    sandbox.write("profiles/broken.ron", "(\nversion: 1,\nid: 7)");
    let pump = sandbox.simulate("pump");
    let link = format!("--tcp {} --device pump", pump.address);
    sandbox.run(&format!("write chastota=49,9 pusk=1 --yes {link}")).assert_exit(0, "broken.ron: line 3");
    assert_eq!(sandbox.json(&format!("read chastota {link}"))["values"][0]["value"], json!(49.9));
}

#[test]
fn a_bad_list_names_its_row() {
    let sandbox = Sandbox::new();
    sandbox.write("list.csv", LIST.replace("u16", "u17"));
    let ran = sandbox.run("profile import list.csv");
    assert!(ran.code == 2 && ran.out.is_empty() && ran.err.contains("row 4. The type \"u17\""), "{}", ran.err);
    assert_eq!(sandbox.run("profile import missing.csv").code, 2);
}

#[test]
fn raw_works_on_a_device_that_is_not_recognised() {
    let sandbox = Sandbox::new();
    sandbox.write("list.csv", LIST);
    sandbox.json("profile import list.csv --save");
    let pump = sandbox.simulate("imported");
    let no_profile = Sandbox::new();
    let link = format!("--tcp {}", pump.address);
    assert_eq!(no_profile.run(&format!("identify {link}")).code, 1);
    assert_eq!(no_profile.run(&format!("raw 06 0064 01F3 {link}")).code, 2, "nobody confirmed it");
    assert_eq!(no_profile.json(&format!("raw 0300640001 {link}"))["reply"], "03020000");
    assert_eq!(no_profile.json(&format!("raw 06 0064 01F3 --yes {link}"))["reply"], "06006401F3");
    assert_eq!(
        no_profile.json(&format!("raw 0300640001 {link} --device generic --framing rtu"))["cells"],
        json!([499])
    );
    assert_eq!(no_profile.run(&format!("raw 06 0064 0000 --yes --device adi {link}")).code, 1, "it is no АДИ");

    let refused = no_profile.run(&format!("raw 03 0000 0001 --json {link}"));
    assert!(refused.code == 1 && refused.out.contains(r#""reply":"8302""#), "{}", refused.out);
    assert_eq!(no_profile.run(&format!("raw 0 {link}")).code, 2);
}

#[test]
fn a_pasted_frame_needs_no_link() {
    let decoded = Sandbox::new().json("raw --decode 01 03 00 00 00 02 C4 0B");
    assert_eq!(
        [&decoded["framing"], &decoded["intact"], &decoded["pdu"]],
        [&json!("rtu"), &json!(true), &json!("0300000002")]
    );
}

#[test]
fn the_manuals_example_is_recognised_in_its_own_simulator() {
    let sandbox = Sandbox::new();
    let page = include_str!("../../docs/profiles.md").replace('\r', "");
    let example = page.split("```ron\n").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
    sandbox.write("profiles/boiler.ron", example);
    assert_eq!(sandbox.json("read --demo --device boiler")["values"][0]["value"], 0x0B01);
}

#[test]
fn a_device_that_gives_no_value_at_all_has_failed_and_nothing_to_ask_for_is_bad_usage() {
    let sandbox = Sandbox::new();
    let far = Sandbox::new();
    for (sandbox, list) in [(&sandbox, LIST.replace("40101", "40201")), (&far, LIST.to_owned())] {
        sandbox.write("list.csv", list);
        sandbox.json("profile import list.csv --save");
    }
    let pump = far.simulate("imported");
    let run = |line: &str, model| sandbox.run(&format!("{line} --tcp {} --device {model}", pump.address));
    for line in ["read chastota", "watch chastota --count 1", "average chastota --count 1"] {
        let ran = run(line, "imported");
        ran.assert_exit(1, "code 2");
    }
    assert_eq!(
        [run("read", "imported"), run("read", "generic"), run("watch", "generic")].map(|ran| ran.code),
        [0, 2, 2]
    );
}

#[test]
fn a_doubt_stops_a_new_kind_of_list_and_warns_of_one_that_was_imported_before() {
    let sandbox = Sandbox::new();
    sandbox.write("old.csv", "Name,Address,Factor\nU,1,10");
    let old = sandbox.run("profile import old.csv");
    assert!(old.code == 0 && old.err.contains("\"Factor\"") && old.err.contains("--scale-is"), "{}", old.err);

    sandbox.write("new.csv", "Pump\nSignal,Code,Kind,Gain\nU,32100,7,10\nI,oops,7,10\nP,32102,8,1");
    let options = "--header-rows 2 --column address=Code --column C=type --word type:7=i16*0.1 --cell C5=u32";
    let asked = sandbox.run(&format!("profile import new.csv {options}"));
    let named = ["--addresses", "--scale-is", "row 4", "--skip-bad-rows"].map(|part| asked.err.contains(part));
    assert!(asked.code == 2 && asked.out.is_empty() && named == [true; 4], "{}", asked.err);
    let answers = "--addresses wire --scale-is divisor --skip-bad-rows --separate-reads";
    let imported = sandbox.json(&format!("profile import new.csv {options} {answers}"));
    let first = &imported["registers"][0];
    assert_eq!([&first["address"], &first["type"], &first["scale"]], [&json!(32100), &json!("i16"), &json!(0.01)]);
    assert_eq!(imported["registers"][1]["type"], "u32");
    assert!(imported["profile"].as_str().unwrap().contains("merge_reads: false"));
    for bad in ["--column scale=Z", "--word type:7=flaot", "--sheet Other", "--cell C99=1"] {
        assert_eq!(sandbox.run(&format!("profile import old.csv {bad}")).code, 2, "{bad}");
    }
}
