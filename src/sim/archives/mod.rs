//! Makes and serves the archives of a simulated device, as its profile describes them.

mod contents;
mod history;
mod requests;
mod ring;
mod selector;

pub use history::History;
#[cfg(test)]
pub use history::MultiRecordSupport;
pub use ring::Entry;
#[cfg(test)]
pub use ring::Ring;
