//! The archives of a simulated device, made and served as its profile describes them.

mod contents;
mod history;
mod requests;
mod ring;
mod selector;

pub use history::History;
#[cfg(test)]
pub use requests::MultiRecordSupport;
pub use ring::{Entry, Ring};
