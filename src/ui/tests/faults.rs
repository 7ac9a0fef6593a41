//! Tests how the window handles a bad line and a panic.

use super::Window;
use crate::job::JobError;
use crate::sim::faults::{Fault, Faults};
use crate::ui::shell::JobOptions;

#[test]
fn the_demos_switches_spoil_its_line_and_mend_it() {
    let mut window = Window::demo();
    let bus = window.ws().demo.clone().unwrap();
    window.click_all(&["Tools", "Faults on the demo's line…", "The connection drops", "always"]);
    assert_eq!(bus.injector().faults().rates.get(&Fault::Drop), Some(&100));
    window.until(|app| app.ws.lines[0].counters.errors > 0);
    window.click("A little of each");
    assert_eq!(*bus.injector().faults(), Faults::mixed(0));
    window.click("No faults");
    assert_eq!(*bus.injector().faults(), Faults::default());
}

#[test]
fn a_panic_in_a_worker_leaves_the_window_alive_with_its_edits() {
    let (mut window, bus) = Window::connected("adi");
    window.click("Parameters");
    window.edit("Report hour", "7");
    let device = window.ws().current_id().unwrap();
    let crash = |_: &mut crate::job::Context| -> Result<(), JobError> { panic!("a fault of ours") };
    window
        .ws()
        .run(device, JobOptions::reading(String::new()), crash, |ws, result| _ = ws.report_unless_cancelled(result));
    window.sees("meterbench.log");

    bus.press_buttons();
    window.review_and_write();
    window.sees("written and read back");
    assert_eq!(bus.devices()[0].memory().code("report_hour"), 7);
}

#[test]
fn putting_back_after_a_retry_that_fails_again_covers_the_first_try() {
    let (mut window, bus) = Window::connected("adi");
    bus.press_buttons();
    window.click("Parameters");
    window.edit("Report hour", "7");
    window.edit("Pulse weight V1", "3");
    let report_hour = || bus.devices()[0].memory().code("report_hour");
    for button in ["Review and write", "Try again"] {
        bus.injector().one_shot = Some((vec![16, 0, 71], Fault::Refusal));
        window.click(button);
        window.click("Write");
        window.sees("1 of 2 written");
        assert_eq!(report_hour(), 7);
    }
    window.click_all(&["Put the old values back", "Write"]);
    window.sees("All written");
    assert_eq!(report_hour(), 0);
}
