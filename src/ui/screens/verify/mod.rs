//! The Verification tab holds the plans, the run and the protocols.

mod begin;
mod conclusion;
mod details;
mod devices;
mod editor;
mod events;
mod fields;
mod grid;
mod keys;
mod laboratory;
mod limit_form;
mod open_run;
mod plan_head;
mod plan_picker;
mod point_form;
mod point_panel;
mod protocols;
mod registry;
mod run_page;
mod sampling;
mod saver;
mod screen;
mod step_form;
mod step_panel;
mod tones;

pub use self::screen::{TAB, Verify};
