//! Tests a statement's figures, warnings and pages, and the check of an archive.

mod archive_check;
mod breaks;
mod fixture;
mod heat_meters;
mod periods;
mod scenarios;
mod sheet;
mod values;
