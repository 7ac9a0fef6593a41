//! Tells the model from its reply to function 17, and from its registers where that is not enough.

use encoding_rs::WINDOWS_1251;

use crate::device::{Driver, Match, Result, Session};
use crate::modbus::Request;
use crate::profile::{Block, Catalog, ReadBoundaries, RegisterImage, Role, ServerIdSpec, plan};

const VENDOR: &str = "VZLJOT";
const UNITS: std::ops::RangeInclusive<i64> = 1..=247;

/// Holds the two strings of a reply, in capitals. Either may be missing.
struct ServerId {
    version: String,
    name: String,
}

pub(in crate::device) struct Vzljot;

impl Driver for Vzljot {
    fn recognise(&self, session: &mut Session) -> Result<Match> {
        let report = ServerId::parse(session.ask(&Request::report_id())?.get(2..).unwrap_or_default());
        let spec = session.device.profile.spec.clone();
        let model = &spec.function_17;
        let ours = report.version.starts_with(VENDOR);
        session.device.identity.firmware = report.firmware().map(str::to_owned);
        if ours {
            session.rule_out_other_families();
        }
        if report.names(model) {
            Ok(Match::Sure)
        } else if report.is_incompatible_with(model)
            || Catalog::shipped().iter().any(|other| report.names(&other.spec.function_17))
        {
            Ok(Match::No)
        } else if session.model_is_chosen()
            || ours && report.firmware().unwrap_or_default().starts_with(model.likely.as_deref().unwrap_or_default())
        {
            by_own_address(session)
        } else {
            Ok(Match::No)
        }
    }
}

/// Each model keeps its network address in another register. The serial number is read along if it lies near.
fn by_own_address(session: &mut Session) -> Result<Match> {
    let profile = session.device.profile.clone();
    let Some(address) = profile.with_role(&Role::Address) else { return Ok(Match::Possible) };
    let wanted = [Some(address), profile.with_role(&Role::Serial)];
    let runs = plan(&profile, wanted.into_iter().flatten(), profile.spec.line.max_read, &ReadBoundaries::new());
    let mut image = RegisterImage::default();
    if let Some(block) = runs.iter().filter_map(|run| Block::around(run)).find(|block| block.touches(address)) {
        image.put(block.table, block.address, &session.read_block(block)?);
    }
    Ok(match address.read(&image).code() {
        Some(unit) if unit == i64::from(session.device.route.unit.0) => Match::Likely,
        // A gateway may show a device under another address.
        Some(unit) if UNITS.contains(&unit) => Match::Possible,
        _ => Match::No,
    })
}

impl ServerId {
    fn parse(data: &[u8]) -> Self {
        let mut strings = data.split(|byte| *byte == 0);
        let mut next =
            || WINDOWS_1251.decode_without_bom_handling(strings.next().unwrap_or_default()).0.trim().to_uppercase();
        Self { version: next(), name: next() }
    }

    /// Finds `AA.BB.CC.DD` anywhere in the version.
    fn firmware(&self) -> Option<&str> {
        let dotted = |word: &&str| word.split('.').count() == 4 && word.split('.').all(|part| !part.is_empty());
        self.version.split(|c: char| !c.is_ascii_digit() && c != '.').find(dotted)
    }

    /// A related product may answer every request and mean something else by the same bytes.
    fn is_incompatible_with(&self, model: &ServerIdSpec) -> bool {
        let (Some(firmware), Some(compatible)) = (self.firmware(), &model.compatible) else { return false };
        !model.versions.iter().chain(compatible).any(|start| firmware.starts_with(start))
    }

    fn names(&self, model: &ServerIdSpec) -> bool {
        let bare = |word: &str| word.replace(|c: char| !c.is_alphanumeric(), "");
        let words: Vec<String> =
            [&self.version, &self.name].iter().flat_map(|text| text.split(' ')).map(bare).collect();
        // A designation may be written as two words; a longer one, such as TSR60, is another model's.
        let named = words.iter().cloned().chain(words.windows(2).map(<[String]>::concat));
        let firmware = self.firmware().unwrap_or_default();
        let numbered = model.versions.iter().any(|start| firmware.starts_with(start));
        numbered && self.version.starts_with(VENDOR) || named.into_iter().any(|word| model.names.contains(&word))
    }
}
