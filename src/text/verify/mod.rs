//! Verification in words.

mod errors;
mod figures;
mod plans;
mod results;
mod terms;
