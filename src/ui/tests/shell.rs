//! Tests the shell: preferences, closing, help and shortcuts.

use egui::{Key, ViewportCommand};

use super::Window;

#[test]
fn closing_with_a_pending_edit_asks_first() {
    let (mut window, _bus) = Window::connected("adi");
    window.press_with_command(Key::F);
    window.fill(&[("Search", "report hour"), ("Report hour", "7")]);
    window.request_close();
    let commands = &window.harness.output().viewport_output[&egui::ViewportId::ROOT].commands;
    assert!(commands.contains(&ViewportCommand::CancelClose));
    window.sees("1 change has not been written");
}

#[test]
fn f1_helps_with_the_current_screen() {
    let mut window = Window::new();
    window.harness.key_press(Key::F1);
    window.sees("Help: Connecting");
    window.click("Close");
    window.press_with_command(Key::Num5);
    window.harness.step();
    window.harness.key_press(Key::F1);
    window.sees("Help: Archives");
}

#[test]
fn diagnostics_hold_the_traffic_and_no_password() {
    let (mut window, bus) = Window::connected("ast");
    let profile = window.ws().current().unwrap().device.profile.clone();
    let secrets: Vec<_> = profile.readable().filter(|param| param.secret).collect();
    secrets
        .iter()
        .for_each(|param| bus.devices()[0].memory().drive(&param.id, crate::sim::Signal::Text("zzzzzz".into())));
    window.harness.key_press(Key::F5);
    window.until(|app| {
        app.ws.current().unwrap().readings[&secrets[0].id].good() == Some(&crate::profile::Value::Text("zzzzzz".into()))
    });
    let path = window.will_pick("diagnostics.zip");
    window.click_all(&["Help", "Diagnostic report…"]);
    window.sees("capture.ron: the capture");
    assert!(!path.exists());
    window.click("Save…");
    window.sees("Saved:");
    let mut zip = zip::ZipArchive::new(std::fs::File::open(path).unwrap()).unwrap();
    let names = ["about.txt", "profile.ron", "archive-check.txt", "capture.ron", "log.txt", "traffic.txt"];
    let parts = names.map(|name| std::io::read_to_string(zip.by_name(name).unwrap()).unwrap());
    assert!(parts[0].starts_with("Meterbench ") && parts[1].contains("id: \"ast\""));
    assert!(parts[3].contains("** **") && parts[5].contains("#245") && parts[5].contains(crate::text::MASK));
    assert!(parts.iter().all(|part| !part.contains("zzz") && !part.contains("7A 7A 7A")));
}

#[test]
fn no_two_actions_share_a_shortcut() {
    let shortcuts: Vec<_> = Window::new().ws().actions().filter_map(|action| action.shortcut).collect();
    assert!(shortcuts.iter().enumerate().all(|(index, shortcut)| !shortcuts[..index].contains(shortcut)));
}

#[test]
fn widgets_shell_and_screens_import_one_way() {
    for (folder, barred) in
        [("src/ui/widgets", "ui::shell"), ("src/ui/widgets", "ui::screens"), ("src/ui/shell", "ui::screens")]
    {
        for (path, text) in crate::tests::sources(&[folder]) {
            assert!(!text.contains(barred), "{} uses {barred}", path.display());
        }
    }
}
