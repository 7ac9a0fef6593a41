//! Simulates a ПИУ-1Ц. Its settings and results form one structure, and function 4 reads it from the results on.

use super::{Answer, Memory, Simulated};
use crate::modbus::{Table, exception};
use crate::profile::Block;

const SETTINGS: Block = Block { table: Table::Holding, address: 0, count: 8 };
const RESULTS: Block = Block { table: Table::Input, address: 0, count: 22 };

pub(super) struct PiuSim(pub Memory);

impl PiuSim {
    fn read_structure(&mut self, pdu: &[u8]) -> Answer {
        let block = Memory::parse_read(Table::Holding, pdu)?;
        let structure = [self.0.read(SETTINGS)?, self.0.read(RESULTS)?].concat();
        let cells = structure.get(block.address.into()..block.end() as usize).ok_or(exception::ADDRESS)?;
        if cells.is_empty() { Err(exception::VALUE) } else { Ok(Memory::read_reply(3, cells)) }
    }

    fn write(&mut self, pdu: &[u8]) -> Answer {
        match Memory::parse_write(pdu)? {
            (Table::Coil, 0, _) => {
                for (maximum, now) in [("level_max", "level"), ("wave_height_max", "wave_height_mean")] {
                    let now = self.0.get(now).number().unwrap_or(0.0);
                    self.0.set(maximum, now);
                }
            }
            (Table::Coil, ..) => return Err(exception::ADDRESS),
            // The manual's own examples write half of a value.
            (table, address, cells) => {
                let mut settings = self.0.read(SETTINGS)?;
                let start = usize::from(address);
                settings.get_mut(start..start + cells.len()).ok_or(exception::ADDRESS)?.copy_from_slice(&cells);
                self.0.write(table, SETTINGS.address, &settings)?;
            }
        }
        Ok(pdu[..5].to_vec())
    }
}

impl Simulated for PiuSim {
    fn memory(&mut self) -> &mut Memory {
        &mut self.0
    }

    fn answer(&mut self, pdu: &[u8]) -> Answer {
        match pdu.first() {
            Some(3) => self.read_structure(pdu),
            Some(4) => self.0.serve(pdu),
            Some(5 | 6 | 16) => self.write(pdu),
            _ => Err(exception::FUNCTION),
        }
    }
}
