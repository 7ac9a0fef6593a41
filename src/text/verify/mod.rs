//! Puts verification into words.

mod errors;
mod figures;
mod plans;
mod results;
mod terms;
