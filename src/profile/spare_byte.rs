//! A value with an odd number of bytes leaves half of its last register over. A write must leave that half as it is.

use super::{Addressing, Param, Profile, Type};

const LOW_BYTE: u16 = 0x00FF;
const HIGH_BYTE: u16 = 0xFF00;
const SIGN_OF_BYTE: u16 = 0x0080;

impl Param {
    /// Returns whether its cells hold more than its value, so that they must be read before they are written.
    pub fn shares_cells(&self) -> bool {
        self.bits.is_some() || self.spare_mask() != 0
    }

    /// Returns the bits of its last register that do not belong to it.
    fn spare_mask(&self) -> u16 {
        if self.addressing == Addressing::Bytes || self.kind == Type::Bool || self.kind.bytes().is_multiple_of(2) {
            return 0;
        }
        let mut marked = vec![0; self.width() as usize - 1];
        marked.push(LOW_BYTE);
        if self.memory(&marked).contains(&0xFF) { HIGH_BYTE } else { LOW_BYTE }
    }
}

impl Profile {
    /// Gives the spare byte of `cells` what it holds in `old`.
    ///
    /// A device that shows a negative byte as `FFxx` keeps it in all 16 bits, so there the new sign is extended.
    pub fn keep_spare_byte(&self, param: &Param, cells: &mut [u16], old: &[u16]) {
        let (Some(cell), Some(old)) = (cells.last_mut(), old.last()) else { return };
        let is_negative = |cell: u16| cell & SIGN_OF_BYTE != 0;
        let is_neighbour = |other: &Param| {
            other.id != param.id && other.table == param.table && other.span().contains(&param.span().start)
        };
        let extends_sign = param.kind == Type::I8
            && is_negative(*old)
            && old & HIGH_BYTE == HIGH_BYTE
            && !self.params.iter().any(is_neighbour);
        let spare = if extends_sign && !is_negative(*cell) { 0 } else { *old };
        let mask = param.spare_mask();
        *cell = *cell & !mask | spare & mask;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(kind: &str, old: &[u16], typed: &str) -> Vec<u16> {
        let text = format!(
            r#"(version: 2, id: "a", name: "a", groups: [(id: "g", name: "g", kind: Settings, table: Holding, params: [
                (id: "p", name: "p", address: 0, type: {kind}, access: Write)])])"#
        );
        let profile = Profile::parse(&text).unwrap();
        let param = &profile.params[0];
        let mut cells = param.encode(&param.parse(typed).unwrap(), old).unwrap();
        profile.keep_spare_byte(param, &mut cells, old);
        cells
    }

    #[test]
    fn the_other_byte_of_a_register_is_kept() {
        assert_eq!(written("U8", &[0x1401], "5"), [0x1405]);
        assert_eq!(written("U8", &[0xFFFB], "5"), [0xFF05]);
        assert_eq!(written("I8", &[0x1401], "-3"), [0x14FD]);
        assert_eq!(written("Text(3)", &[0x4142, 0x4377], "ab"), [0x6162, 0x0077]);
        assert_eq!(written("Bytes(3), order: Badc", &[0, 0x7700], "01 02 03"), [0x0201, 0x7703]);
    }

    #[test]
    fn a_sign_is_extended_only_where_the_device_shows_that_it_does_so() {
        assert_eq!(written("I8", &[0xFFFB], "5"), [0x0005]);
        assert_eq!(written("I8", &[0xFFFB], "-3"), [0xFFFD]);
        assert_eq!(written("I8", &[0xFF05], "6"), [0xFF06]);
        assert_eq!(written("I8", &[0x0005], "-3"), [0x00FD]);
    }
}
