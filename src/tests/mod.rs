//! These tests cross layers. They live inside the crate so that it need export nothing for them.

mod adi;
mod adi_frames;
mod archives;
mod ast;
mod captures;
mod faults;
pub mod formats;
mod generic;
mod intercept;
mod layers;
mod linked_values;
mod measure;
mod piu;
mod reports;
mod rig;
mod script;
mod service;
mod sipu;
mod stand_in;
mod statements;
mod tsrv;
mod tv7;
mod verify;
mod vzljot;

pub use formats::{folder_with, format_sample};
pub use layers::sources;
pub use rig::{EN, RU, Rig, assert_contains, at, chosen, model, wait_for};
pub use script::{Script, framed};
