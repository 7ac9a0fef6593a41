//! Prints the result of `archive --check`.

use serde_json::{Value as Json, json};

use super::{Console, Failure, Result};
use crate::job::archive_check::{Agreement, ArchiveCheck, CheckedItem};
use crate::text::{Localize, Localizer};

/// The results have the same names as those of `report commissioning`.
pub fn as_json(t: Localizer, check: &ArchiveCheck) -> Json {
    let entry = |item: &CheckedItem| {
        let result = match item.agreement {
            Agreement::Agrees => "passed",
            Agreement::Differs => "failed",
            Agreement::NotChecked => "not-checked",
        };
        json!({"id": item.topic.id(), "result": result, "text": item.tell(t)})
    };
    check.items.iter().map(entry).collect()
}

pub fn print(console: &Console, check: &ArchiveCheck) -> Result {
    let t = console.t;
    let mut rows = Vec::new();
    for items in check.items.chunk_by(|a, b| a.topic == b.topic) {
        rows.push(vec![items[0].topic.tell(t)]);
        rows.extend(items.iter().map(|item| vec![format!("  {}", item.agreement.tell(t)), item.tell(t)]));
    }
    if check.count(Agreement::Differs) == 0 {
        rows.push(vec![check.tell(t)]);
    }
    console.table(&rows)
}

/// Fails with exit code 1 if something does not agree.
pub fn verdict(check: ArchiveCheck) -> Result {
    if check.count(Agreement::Differs) == 0 { Ok(()) } else { Err(Failure::failed(check)) }
}
