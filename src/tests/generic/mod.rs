//! Tests generic devices: register lists, users' profiles and raw requests.

mod lists;
mod raw;
