//! Summarises a PDU for the traffic log.

use super::{Table, word_at};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PduSummary {
    Read { table: Table, address: u16, count: u16 },
    Write { table: Table, address: u16, count: u16 },
    Written { address: u16, count: u16 },
    ReadFile { file: u16, record: u16 },
    ReportId,
    LoopBack,
    Data { bytes: usize },
    Exception { function: u8, code: u8 },
    Other { function: u8 },
}

impl PduSummary {
    pub fn of_request(pdu: &[u8]) -> Self {
        let function = pdu.first().copied().unwrap_or(0);
        let write = |table, address, count| Self::Write { table, address, count };
        match (function, word_at(pdu, 1), word_at(pdu, 3), Table::read_by(function)) {
            (_, Some(address), Some(count), Some(table)) => Self::Read { table, address, count },
            (5, Some(address), Some(_), _) => write(Table::Coil, address, 1),
            (6, Some(address), Some(_), _) => write(Table::Holding, address, 1),
            (15, Some(address), Some(count), _) => write(Table::Coil, address, count),
            (16, Some(address), Some(count), _) => write(Table::Holding, address, count),
            (8, Some(0), ..) => Self::LoopBack,
            (17, ..) => Self::ReportId,
            (20, _, Some(file), _) => Self::ReadFile { file, record: word_at(pdu, 5).unwrap_or(0) },
            (72, Some(address), Some(count), _) => match (count, word_at(pdu, 5), word_at(pdu, 7)) {
                (0, Some(address), Some(count)) => write(Table::Holding, address, count),
                (_, _, Some(0)) => Self::Read { table: Table::Holding, address, count },
                _ => Self::Other { function },
            },
            _ => Self::Other { function },
        }
    }

    pub fn of_reply(pdu: &[u8]) -> Self {
        let function = pdu.first().copied().unwrap_or(0);
        match (function, word_at(pdu, 1), word_at(pdu, 3)) {
            (0x80.., ..) => {
                // A numbered exception holds a read code and a write code, one of which is 0.
                let code = pdu.iter().skip(1).take(2).copied().find(|code| *code != 0).unwrap_or(0);
                Self::Exception { function: function & 0x7F, code }
            }
            (1..=4 | 17 | 20, ..) => Self::Data { bytes: pdu.len().saturating_sub(2) },
            (5 | 6, Some(address), _) => Self::Written { address, count: 1 },
            (15 | 16, Some(address), Some(count)) => Self::Written { address, count },
            (8, Some(0), _) => Self::LoopBack,
            (72, Some(bytes @ 1..), _) => Self::Data { bytes: bytes.into() },
            _ => Self::Other { function },
        }
    }
}
