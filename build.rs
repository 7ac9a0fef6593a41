//! Folders that are embedded whole: a file added to one must rebuild the program.

fn main() {
    println!("cargo::rerun-if-changed=i18n");
    println!("cargo::rerun-if-changed=assets");
}
