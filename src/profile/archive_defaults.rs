//! Completes an archive that gives only a `source`, from its profile's family.

use super::archive::{
    ArchiveKind, ArchiveSpec, Locate, Newest, ReadBy, RecordChecksum, RingPointers, Selector, SelectorCell,
    SharedSelector, TimeBounds,
};
use super::condition::Condition;
use super::names::Id;
use super::schema::Family;
use super::value_format::TimeForm;
use crate::modbus::Table;

const SIPU_UNREAD_HOURS: u16 = 0x2100;
const SIPU_UNREAD_EVENTS: u16 = 0x2101;
const SIPU_CURSOR: u16 = 0x2102;
const SIPU_NO_RECORD: u8 = 5;
const RT_WRAPPED_BIT: u8 = 15;

pub(super) fn fill_in(archive: &mut ArchiveSpec, family: Family) {
    let Some(source) = archive.source.filter(|_| archive.read.is_none()) else { return };
    let named = |suffix: &str| Id::from(format!("{}_{suffix}", archive.id).as_str());
    let in_memory = ReadBy::Registers { table: Table::Holding, address: source };
    let (read, locate) = match family {
        Family::Adi => {
            archive.check = Some(RecordChecksum::Crc32);
            (ReadBy::FileRecord { content: source }, Locate::Descriptor)
        }
        Family::Vzljot => (ReadBy::Function65 { array: source, single: false, spare: 0 }, Locate::Scan),
        Family::UrsvV1 => {
            let pointers = RingPointers { next: named("next"), oldest: Some(named("oldest")), wrapped: None };
            (in_memory, Locate::Pointers(pointers))
        }
        Family::VzljotRt => {
            archive.newest = Newest::Unfinished;
            let wrapped = Some(Condition::Bit("pointer".into(), RT_WRAPPED_BIT));
            (in_memory, Locate::Pointers(RingPointers { next: "pointer".into(), oldest: None, wrapped }))
        }
        Family::Sipu => {
            archive.capacity_from = Some(named("capacity"));
            archive.no_record.push(SIPU_NO_RECORD);
            let unread = (archive.kind == ArchiveKind::Hourly).then_some(SIPU_UNREAD_HOURS);
            archive.shared = Some(SharedSelector { unread });
            sipu_journal(archive.kind, source)
        }
        Family::Plain | Family::Ast | Family::Piu => return,
    };
    archive.read = Some(read);
    archive.locate.get_or_insert(locate);
}

fn sipu_journal(kind: ArchiveKind, read: u16) -> (ReadBy, Locate) {
    let by_time = Selector {
        write: SIPU_CURSOR,
        cells: vec![SelectorCell::Time(TimeForm::Unix)],
        table: Table::Holding,
        read,
        advances: kind != ArchiveKind::Monthly,
        adds_time: true,
    };
    if kind == ArchiveKind::Events {
        let cells = vec![SelectorCell::Depth];
        return (
            ReadBy::Selector(Selector { write: SIPU_UNREAD_EVENTS, cells, adds_time: false, ..by_time }),
            Locate::Depth,
        );
    }
    let bounds = TimeBounds { any_day: kind == ArchiveKind::Monthly, ..TimeBounds::default() };
    (ReadBy::Selector(by_time), Locate::ByTime(bounds))
}
