//! These tests drive the real window by role and label.

mod basics;
mod calls;
mod commissioning;
mod dialogs;
mod faults;
mod generic_device;
mod history;
mod keyboard;
mod links;
mod measure;
mod project;
mod scan;
mod shell;
mod site;
mod statements;
mod verify;
mod window;

use self::window::{Window, simulated};
