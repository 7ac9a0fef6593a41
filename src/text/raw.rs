//! Describes raw requests, their replies and pasted frames.

use super::{Localize, Localizer, MASK, message_keys, tr};
use crate::job::raw::{BadFrame, BadPdu, Caution, Cells, Envelope, Explanation, FrameDirection, RawReply, RawRequest};
use crate::job::register_list::{ORDERS, order_word};
use crate::modbus::{Framing, MAX_PDU, PduSummary, spaced_hex, wire_bytes};
use crate::profile::{Order, Type, Value, decode_bytes, swap_pairs};

impl Localize for BadPdu {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::NotHex => t.get("raw-not-hex"),
            Self::Empty => t.get("raw-empty"),
            Self::TooLong => tr!(t, "raw-too-long", most = MAX_PDU),
            Self::Function(function) => tr!(t, "raw-bad-function", function = format!("{function:02X}")),
        }
    }
}

message_keys!(BadFrame {
    NotHex => "raw-not-hex",
    NotAFrame => "raw-not-a-frame",
});

impl Localize for Caution {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::NotARead => t.get("raw-not-a-read"),
            Self::Service(name) => tr!(t, "raw-service", name = t.label(name)),
        }
    }
}

/// Gives the request's bytes and their meaning. A password is masked.
impl Localize for RawRequest {
    fn tell(&self, t: Localizer) -> String {
        match self.public() {
            (pdu, true) => format!("{} ({})", spaced_hex(pdu), PduSummary::of_request(pdu).tell(t)),
            (head, false) => format!("{} {MASK}", spaced_hex(head)),
        }
    }
}

impl Localize for Envelope {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::Whole { framing: Framing::Tcp, unit, transaction } => {
                tr!(t, "raw-frame-tcp", unit = *unit, transaction = transaction.to_string())
            }
            Self::Whole { framing, unit, .. } => tr!(t, "raw-frame-whole", framing = framing.tell(t), unit = *unit),
            Self::Damaged { framing, unit, expected } => {
                tr!(t, "raw-frame-damaged", framing = framing.tell(t), unit = *unit, expected = spaced_hex(expected))
            }
            Self::Bare => t.get("raw-frame-bare"),
        }
    }
}

/// Gives only the direction and the summary.
impl Localize for Explanation {
    fn tell(&self, t: Localizer) -> String {
        let key = match self.side {
            FrameDirection::Request => "raw-side-request",
            FrameDirection::Reply => "raw-side-reply",
            FrameDirection::Either => "raw-side-either",
        };
        tr!(t, key, meaning = self.meaning.tell(t))
    }
}

impl Localizer {
    /// Formats the reply's bytes. If they hold a password, only the function is shown, unless `reveal` is set.
    pub fn raw_reply(self, reply: &RawReply, reveal: bool) -> String {
        match reply.pdu.first() {
            Some(function) if reply.secret && !reveal => format!("{function:02X} {MASK}"),
            _ => spaced_hex(&reply.pdu),
        }
    }

    /// Lists the profile's parameters with their values, and any data that is not registers.
    pub fn explained_values(self, explanation: &Explanation) -> Vec<Vec<String>> {
        let data = &explanation.data;
        let named = explanation.named.iter();
        let mut rows: Vec<_> = named
            .map(|(param, reading)| vec![self.label(&param.name).to_owned(), self.with_unit(param, reading)])
            .collect();
        if !data.is_empty() {
            let text = encoding_rs::WINDOWS_1251.decode_without_bom_handling(data).0.into_owned();
            rows.push(vec![self.get("raw-data"), spaced_hex(data)]);
            rows.push(vec![self.get("raw-as-text"), self.plain(&Value::Text(text))]);
        }
        rows
    }

    /// Returns a heading and a row for each cell. A float is decoded at every register in all four byte orders, so
    /// that the user can find the right one.
    pub fn explained_cells(self, cells: &Cells) -> Vec<Vec<String>> {
        let bits = cells.table.holds_bits();
        let mut heading = vec![self.get(if cells.address.is_some() { "raw-address" } else { "raw-offset" })];
        if bits {
            heading.push(self.get("raw-bit"));
        } else {
            heading.extend(["hex", "u16", "i16"].map(String::from));
            if cells.values.len() > 1 {
                heading.extend(ORDERS.map(|order| format!("f32 {}", order_word(order))));
            }
        }
        let row = |(index, &value): (usize, &u16)| {
            let place = cells.address.map_or(format!("+{index}"), |first| (usize::from(first) + index).to_string());
            if bits {
                return vec![place, value.to_string()];
            }
            let mut row = vec![place, format!("{value:04X}"), value.to_string(), (value as i16).to_string()];
            if let Some(pair) = cells.values.get(index..index + 2) {
                row.extend(ORDERS.map(|order| self.float(pair, order)));
            }
            row
        };
        std::iter::once(heading).chain(cells.values.iter().enumerate().map(row)).collect()
    }

    fn float(self, pair: &[u16], order: Order) -> String {
        let bytes = wire_bytes(pair);
        let memory = if matches!(order, Order::Cdab | Order::Badc) { swap_pairs(bytes) } else { bytes };
        decode_bytes(Type::F32, order, &memory).map(|value| self.plain(&value)).unwrap_or_default()
    }
}
