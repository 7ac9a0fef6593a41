//! Handles what the operating system does to a running program: sleep, shutdown and regional settings.

mod awake;
mod region;
mod suspension;
mod termination;

pub use awake::StayAwake;
pub use region::Separators;
pub use suspension::{steady_time, unseen_time};
pub use termination::on_termination;
