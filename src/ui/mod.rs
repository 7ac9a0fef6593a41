//! The window: a front over the same jobs as the command line. Only this layer knows egui.
//!
//! [`Workspace`] holds what all screens share and runs all work; each [`Screen`] holds only its own screen's state.

mod actions;
mod app;
mod archives;
#[cfg(feature = "bench")]
pub mod bench;
mod calls;
mod commands;
mod connect;
mod demo;
mod device_view;
mod dialogs;
mod editor;
mod files;
mod generic;
mod graphics;
mod header;
mod help;
mod history;
mod icons;
mod in_turn;
mod introduce;
mod launch;
mod measure;
mod menu;
mod overview;
mod plot;
mod port_panel;
mod preferences;
mod project;
mod raw;
mod reports;
mod scan;
mod settings;
mod status;
#[cfg(test)]
mod tests;
mod theme;
mod time_axis;
mod traffic;
mod tree;
mod verify;
mod widgets;
mod work;
mod workspace;

pub use launch::run;

use self::actions::{Action, Menu};
use self::app::{App, Screen, Tab};
use self::dialogs::{Dialog, Flow};
use self::workspace::Workspace;
