//! Coverage-guided fuzzing of the parsers. `run.sh` builds this and names the target in `FUZZ_TARGET`.
//!
//! The product's library exports nothing and brings the whole window with it, so its layers are compiled in here.

#![no_main]

/// Much of the product is not called from here.
macro_rules! layers {
    ($($name:ident = $path:literal),+ $(,)?) => {$(
        #[allow(dead_code, unused_imports)]
        #[rustfmt::skip]
        #[path = $path]
        mod $name;
    )+};
}

layers! {
    system = "../../../src/system/mod.rs",
    modbus = "../../../src/modbus/mod.rs",
    link = "../../../src/link/mod.rs",
    profile = "../../../src/profile/mod.rs",
    device = "../../../src/device/mod.rs",
    store = "../../../src/store/mod.rs",
    job = "../../../src/job/mod.rs",
    text = "../../../src/text/mod.rs",
}

mod edits;
mod files;
mod frames;
mod records;
mod typed;

use std::sync::{Arc, LazyLock};

use libfuzzer_sys::arbitrary::{Result, Unstructured};
use libfuzzer_sys::{fuzz_mutator, fuzz_target, fuzzer_mutate};

use profile::{Catalog, Profile};
use text::{Lang, Localizer};

static TARGET: LazyLock<String> = LazyLock::new(|| std::env::var("FUZZ_TARGET").unwrap_or_default());
static MODELS: LazyLock<Vec<Arc<Profile>>> = LazyLock::new(|| Catalog::shipped().iter().cloned().collect());

fuzz_target!(init: { LazyLock::force(&MODELS); }, |bytes: &[u8]| {
    let t = Localizer(if bytes.len() % 2 == 0 { Lang::Ru } else { Lang::En });
    let input = Unstructured::new(bytes);
    // An error only means that the input ran out.
    let _: Result<()> = match TARGET.as_str() {
        "frames" => frames::run(t, input),
        "records" => records::run(t, input),
        "files" => files::run(t, input),
        "typed" => typed::run(t, input),
        other => panic!("no target is named {other:?}"),
    };
});

fuzz_mutator!(|bytes: &mut [u8], len: usize, most: usize, seed: u32| {
    let edited = (*TARGET == "files" && seed % 4 != 0).then(|| edits::edit(&bytes[..len], seed / 4)).flatten();
    match edited.filter(|edited| edited.len() <= most) {
        Some(edited) => {
            bytes[..edited.len()].copy_from_slice(&edited);
            edited.len()
        }
        None => fuzzer_mutate(bytes, len, most),
    }
});
