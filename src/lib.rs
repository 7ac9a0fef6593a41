//! A desktop configurator for Russian Modbus metering devices.
//!
//! The library exports only the two programs' entry points. `docs/architecture.md` describes the layers.

#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod bench;
mod cli;
mod device;
mod job;
mod link;
mod modbus;
mod profile;
mod report;
mod sim;
mod store;
mod system;
#[cfg(test)]
mod tests;
mod text;
mod ui;
mod worker;

pub use cli::run as run_cli;
pub use ui::run as run_window;
