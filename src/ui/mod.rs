//! The window runs the same jobs as the command line. Only this layer uses egui.
//!
//! `screens` use `shell`, and both use `widgets`. Nothing imports the other way.

#[cfg(feature = "bench")]
pub mod bench;
mod launch;
mod screens;
mod shell;
#[cfg(test)]
mod tests;
mod widgets;

pub use launch::run;
