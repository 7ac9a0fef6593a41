//! The real window, driven by role and label.

mod basics;
mod calls;
mod dialogs;
mod faults;
mod generic;
mod history;
mod measure;
mod project;
mod scan;
mod shell;
mod verify;
mod window;

use self::window::Window;
