//! Tests measuring, alarms, recordings and the plot.

use std::sync::Arc;

use egui::{Event, Key, Modifiers, Pos2, ViewportCommand, ViewportId, pos2};

use egui_kittest::kittest::Queryable;

use super::Window;
use crate::sim::SimBus;
use crate::store::measuring::Sound;
use crate::tests::wait_for;
use crate::ui::shell::{App, DeviceMonitor};

/// This point lies within the first lane, when it is the only one.
const IN_PLOT: Pos2 = pos2(800.0, 400.0);

/// Measures only the pressure, quickly and with no sound.
fn measuring() -> (Window, SimBus) {
    let (mut window, bus) = Window::connected("adi");
    let config = &mut window.ws().devices[0].measuring;
    config.chosen = Some(vec!["p1".into()]);
    config.every_ms = 50;
    config.sound = Sound::Off;
    (window, bus)
}

fn monitor(app: &App) -> &DeviceMonitor {
    app.ws.devices[0].monitor.as_ref().unwrap()
}

fn samples(app: &App) -> u64 {
    let traces = &monitor(app).traces;
    traces.span().map_or(0, |span| traces.statistics(0, &span).good())
}

fn exported(window: &mut Window, name: &str) -> Vec<String> {
    let path = window.will_pick(name);
    window.click_all(&["Export", "Visible range as CSV…"]);
    window.sees(name);
    std::fs::read_to_string(path).unwrap().lines().map(str::to_owned).collect()
}

fn press_in_plot(window: &mut Window, modifiers: Modifiers, keys: &[Key]) {
    window.harness.get_by_label("Plot area").focus();
    window.harness.run_steps(2);
    for key in keys {
        window.harness.key_press_modifiers(modifiers, *key);
        window.harness.run_steps(2);
    }
}

#[test]
fn a_corrected_value_is_marked_and_its_alarm_shows_on_every_tab_until_acknowledged() {
    let (mut window, _bus) = measuring();
    window.click_all(&["Measuring", "Set up: Pressure P1"]);
    window.type_in("Correction coefficients", "0,5");
    window.sees("needs both limits");
    window.fill(&[("Correction coefficients", "0 1000"), ("Own unit", "kPa"), ("Upper limit", "10")]);
    window.click("Apply");
    window.sees("Pressure P1 (raw)");
    window.until(|app| monitor(app).readout.gauges.iter().all(|gauge| gauge.current.is_some()));
    let [corrected, raw] = [0, 1].map(|at| monitor(window.harness.state()).readout.gauges[at].current.unwrap());
    assert_eq!(corrected, raw * 1000.0);

    window.click("Overview");
    window.sees("kPa, above the limit of 10");
    window.click("Acknowledge");
    window.until(|app| monitor(app).readout.alarms[0].acknowledged.is_some());
    assert!(window.shows("above the limit"));
    window.click_all(&["Measuring", "Set up: Pressure P1 (corrected)"]);
    window.type_in("Upper limit", "");
    window.click("Apply");
    window.until(|app| monitor(app).readout.alarms[0].ended.is_some());
    assert!(!window.shows("above the limit"));
    window.click("Alarms (1)");
    assert!(window.exported_csv("alarms.csv").contains("above the limit of 10"));
}

#[test]
fn f8_and_f9_average_and_the_result_is_there_with_no_connection() {
    let (mut window, _bus) = measuring();
    window.harness.key_press(Key::F8);
    window.sees("Averaging:");
    window.until(|app| monitor(app).readout.average.as_ref().is_some_and(|average| average.results[0].1.good >= 3));
    window.harness.key_press(Key::F9);
    window.sees_all(&["The average is kept", "The average:"]);
    let mean = monitor(window.harness.state()).readout.average.as_ref().unwrap().results[0].1.mean.unwrap();

    let mut later = window.next_run_with_no_device();
    later.click_all(&["ADI № 170523", "Measuring"]);
    later.sees(&format!("{mean:.4}"));
    assert!(later.exported_csv("averages.csv").contains(&format!(",Pressure P1,MPa,{mean},")));
}

#[test]
fn a_recording_runs_with_no_frames_drawn_and_reopens_in_the_plot() {
    let (mut window, _bus) = measuring();
    window.click_all(&["Plot", "Record…", "Start recording"]);
    window.sees(": recording, ");
    let store = window.ws().store.clone();
    let key = window.ws().devices[0].device.key();
    let rows = || store.recordings(&key).unwrap().first().map_or(0, |recording| recording.rows);
    let wanted = rows() + 4;
    wait_for(|| (rows() >= wanted).then_some(()));
    window.click("Stop recording");
    window.sees("The recording has stopped");

    let mut later = window.next_run_with_no_device();
    later.click_all(&["ADI № 170523", "Plot", "Recordings…", "Show in the plot"]);
    later.sees("Recording: ADI № 170523");
    let lines = exported(&mut later, "recording.csv");
    assert_eq!(
        (lines[0].as_str(), lines.len() as u32),
        ("\u{feff}Time,\"Elapsed, s\",\"Pressure P1, MPa\"", rows() + 1)
    );
    later.click_all(&["Recordings…", "Delete", "Delete"]);
    later.sees("There are no recordings");
}

#[test]
fn the_plot_pauses_zooms_measures_between_cursors_and_saves_a_picture() {
    let (mut window, _bus) = measuring();
    window.click("Plot");
    window.until(|app| samples(app) >= 30);
    window.click("What to measure…");
    window.type_in("Search", "Pressure P2");
    window.click_all(&["Pressure P2, MPa", "Apply"]);
    window.sees("Pressure P2");
    window.click_all(&["Time in view", "All", "Pause"]);
    let all = exported(&mut window, "all.csv");
    assert!(all[0].ends_with("\"Pressure P2, MPa\"") && all[1].ends_with(','), "{all:?}");
    let before = samples(window.harness.state());
    window.until(|app| samples(app) > before);
    assert_eq!(exported(&mut window, "paused.csv"), all);

    window.click("Cursors");
    window.sees("B − A:");
    window.harness.event(Event::PointerMoved(IN_PLOT));
    window.sees(" MPa");
    window.harness.event(Event::Zoom(2.0));
    window.harness.run_steps(2);
    window.harness.event(Event::PointerGone);
    let zoomed = exported(&mut window, "zoomed.csv");
    assert!(zoomed.len() < all.len());

    press_in_plot(&mut window, Modifiers::NONE, &[Key::ArrowUp, Key::ArrowLeft]);
    let keyed = exported(&mut window, "keyed.csv");
    assert!(keyed.len() < zoomed.len() && keyed.last() < zoomed.last(), "{keyed:?}");
    let apart = |window: &Window| window.harness.get_by_label_contains("B − A:").value();
    let before = apart(&window);
    press_in_plot(&mut window, Modifiers::SHIFT, &[Key::ArrowRight; 40]);
    assert_ne!(apart(&window), before);
    press_in_plot(&mut window, Modifiers::NONE, &[Key::Home]);
    window.offers("Pause");

    let path = window.will_pick("plot.png");
    window.click("Export");
    window.harness.query_by_label_contains("Picture as PNG").unwrap().click_accesskit();
    let asked = wait_for(|| {
        window.harness.step();
        window.harness.output().viewport_output[&ViewportId::ROOT].commands.iter().find_map(|command| match command {
            ViewportCommand::Screenshot(asked) => Some(asked.clone()),
            _ => None,
        })
    });
    asked.complete(Arc::new(egui::ColorImage::filled([1366, 740], egui::Color32::WHITE)));
    window.sees("plot.png");
    let picture = png::Decoder::new(std::io::Cursor::new(std::fs::read(path).unwrap())).read_info().unwrap();
    assert!((900..1366).contains(&picture.info().width) && (400..740).contains(&picture.info().height));
}
