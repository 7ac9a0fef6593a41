//! Tests statements and the check of an archive in the window.

use super::Window;
use crate::store::consumers::Consumer;

fn reports(window: &mut Window) -> Vec<std::path::PathBuf> {
    let folder = window.ws().store.data_dir.data().join("reports");
    std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect()
}

#[test]
fn last_months_statement_takes_two_clicks_and_the_window_tells_what_the_page_does() {
    let (mut window, _bus) = Window::connected("tsp-6");
    window.click_all(&["Consumption statement…", "Open the report"]);
    window.sees("Found as");
    let page = std::fs::read_to_string(&reports(&mut window)[0]).unwrap();
    assert!(page.contains("Daily archive") && page.contains("is unconfirmed") && window.shows("is unconfirmed"));
    window.click("Close");

    window.click("Consumption statement…");
    window.type_in("Contract", "114-T");
    window.click_all(&["Gcal", "XLSX", "Open the report"]);
    window.sees("System 1: heat W3, Gcal");
    assert!(reports(&mut window).iter().any(|file| file.extension().is_some_and(|ending| ending == "xlsx")));
    let device = window.ws().selected_device().unwrap().key();
    assert_eq!(Consumer::load(&window.ws().store.data_dir, &device).unwrap().contract, "114-T");
}

#[test]
fn one_action_makes_the_statements_of_the_site() {
    let (mut window, _bus) = Window::connected("tsp-6");
    window.click_all(&["Reports", "Statements of the site…", "Make the statement"]);
    window.sees("Without warnings: 0; with warnings: 1; not made: 0.");
    assert!(reports(&mut window)[0].join("summary.html").is_file());
}

#[test]
fn the_archives_tab_checks_the_records_against_the_meter() {
    let (mut window, _bus) = Window::connected("ursv-020");
    window.click_all(&["Archives", "Daily archive", "Check"]);
    window.sees("does not agree: 0");
    assert!(window.shows("Hourly archive against Daily archive"));
}
