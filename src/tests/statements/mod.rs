//! Tests a statement's figures, warnings and pages, and the check of an archive.

mod archive_check;
mod breaks;
mod fixture;
mod heat_meters;
mod lives;
mod periods;
mod sheet;
mod values;
