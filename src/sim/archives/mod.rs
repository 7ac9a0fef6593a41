//! The archives of a simulated device, made and served as its profile describes them.

mod contents;
mod history;
mod requests;
mod ring;
mod selector;

pub use history::{History, MultiRecordSupport};
#[cfg(test)]
pub use ring::{Entry, Ring};
