//! Encodes and decodes Telnet and its COM port option. It does no I/O.

use crate::link::{DataBits, Parity, SerialSettings};

const IAC: u8 = 0xFF;
const BEGIN_OPTION: u8 = 0xFA;
const END_OPTION: u8 = 0xF0;
/// No command of the COM port option that we use is longer.
const MAX_COMMAND_LEN: usize = 64;

pub const WILL: u8 = 0xFB;
pub const WONT: u8 = 0xFC;
pub const DO: u8 = 0xFD;
pub const DONT: u8 = 0xFE;

pub const BINARY: u8 = 0;
pub const SUPPRESS_GO_AHEAD: u8 = 3;
pub const COM_PORT: u8 = 0x2C;

pub const SET_BAUD: u8 = 1;
pub const SET_DATA_BITS: u8 = 2;
pub const SET_PARITY: u8 = 3;
pub const SET_STOP_BITS: u8 = 4;
pub const SET_CONTROL: u8 = 5;
/// The server confirms a command under its code plus this number.
pub const CONFIRMED: u8 = 100;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PortCommand {
    pub code: u8,
    pub value: Vec<u8>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TelnetItem {
    Data(u8),
    Negotiation { verb: u8, option: u8 },
    Port(PortCommand),
}

pub fn negotiation(verb: u8, option: u8) -> [u8; 3] {
    [IAC, verb, option]
}

/// Doubles each byte FF, which would otherwise begin a command.
pub fn escape(data: &[u8]) -> Vec<u8> {
    data.iter().flat_map(|&byte| std::iter::repeat_n(byte, if byte == IAC { 2 } else { 1 })).collect()
}

impl PortCommand {
    pub fn encode(&self) -> Vec<u8> {
        [&[IAC, BEGIN_OPTION, COM_PORT, self.code], escape(&self.value).as_slice(), &[IAC, END_OPTION]].concat()
    }

    /// Returns the commands that set the speed and the character format.
    pub fn for_format(wire: &SerialSettings) -> [Self; 4] {
        let parity = match wire.parity {
            Parity::None => 1,
            Parity::Odd => 2,
            Parity::Even => 3,
        };
        [
            Self { code: SET_BAUD, value: wire.baud.to_be_bytes().to_vec() },
            Self { code: SET_DATA_BITS, value: vec![wire.data_bits.count()] },
            Self { code: SET_PARITY, value: vec![parity] },
            Self { code: SET_STOP_BITS, value: vec![wire.stop_bits.count()] },
        ]
    }

    /// Carries the command out, as a converter does. Only the speed and the data bits matter to a simulated device.
    pub fn apply_to(&self, wire: &mut SerialSettings) {
        match (self.code, self.value.as_slice()) {
            (SET_BAUD, &[a, b, c, d]) => wire.baud = u32::from_be_bytes([a, b, c, d]),
            (SET_DATA_BITS, [bits]) => wire.data_bits = if *bits == 7 { DataBits::Seven } else { DataBits::Eight },
            _ => {}
        }
    }

    /// Returns the commands that switch flow control off, and set DTR and RTS.
    pub fn for_control_lines(wire: &SerialSettings) -> [Self; 3] {
        const NO_FLOW_CONTROL: u8 = 1;
        let dtr = if wire.dtr { 8 } else { 9 };
        let rts = if wire.rts { 11 } else { 12 };
        [NO_FLOW_CONTROL, dtr, rts].map(|value| Self { code: SET_CONTROL, value: vec![value] })
    }
}

/// Takes the stream byte by byte, so a command may arrive in any pieces.
#[derive(Default)]
pub struct TelnetDecoder {
    after_iac: bool,
    verb: Option<u8>,
    /// Collects the body of the option command that is arriving.
    command: Option<Vec<u8>>,
}

impl TelnetDecoder {
    pub fn push(&mut self, byte: u8) -> Option<TelnetItem> {
        if let Some(verb) = self.verb.take() {
            return Some(TelnetItem::Negotiation { verb, option: byte });
        }
        match (std::mem::take(&mut self.after_iac), byte) {
            (false, IAC) => self.after_iac = true,
            (false, _) | (true, IAC) => match &mut self.command {
                Some(command) if command.len() < MAX_COMMAND_LEN => command.push(byte),
                Some(_) => {}
                None => return Some(TelnetItem::Data(byte)),
            },
            (true, WILL..=DONT) => self.verb = Some(byte),
            (true, BEGIN_OPTION) => self.command = Some(Vec::new()),
            (true, END_OPTION) => {
                if let [COM_PORT, code, value @ ..] = self.command.take()?.as_slice() {
                    return Some(TelnetItem::Port(PortCommand { code: *code, value: value.to_vec() }));
                }
            }
            (true, _) => {}
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modbus::{parse_hex, spaced_hex};

    #[test]
    fn settings_are_the_bytes_of_the_standard() {
        let wire =
            SerialSettings { baud: 0x01FF, data_bits: DataBits::Seven, parity: Parity::Even, ..Default::default() };
        let sent = PortCommand::for_format(&wire).map(|command| spaced_hex(&command.encode()));
        let expected = [
            "FF FA 2C 01 00 00 01 FF FF FF F0",
            "FF FA 2C 02 07 FF F0",
            "FF FA 2C 03 03 FF F0",
            "FF FA 2C 04 01 FF F0",
        ];
        assert_eq!(sent, expected);
    }

    #[test]
    fn commands_are_taken_out_of_the_data() {
        let mut decoder = TelnetDecoder::default();
        let stream = parse_hex("01 FFFF FF FA 2C 6B FFFF FF F0 F0 FF FD 2C FF F1 0D 00").unwrap();
        let items: Vec<_> = stream.into_iter().filter_map(|byte| decoder.push(byte)).collect();
        let expected = [
            TelnetItem::Data(1),
            TelnetItem::Data(0xFF),
            TelnetItem::Port(PortCommand { code: 107, value: vec![0xFF] }),
            TelnetItem::Data(0xF0),
            TelnetItem::Negotiation { verb: DO, option: COM_PORT },
            TelnetItem::Data(0x0D),
            TelnetItem::Data(0),
        ];
        assert_eq!(items, expected);
    }
}
