//! Rebuilds when an embedded folder changes, and gives the Windows programs their icon, version and manifest.

fn main() -> std::io::Result<()> {
    for embedded in ["i18n", "assets", "packaging/windows/meterbench.manifest"] {
        println!("cargo::rerun-if-changed={embedded}");
    }
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "windows") {
        winresource::WindowsResource::new()
            .set("ProductName", "Meterbench")
            .set("FileDescription", "Meterbench")
            .set_icon("assets/icon/meterbench.ico")
            .set_manifest_file("packaging/windows/meterbench.manifest")
            .compile()?;
    }
    Ok(())
}
