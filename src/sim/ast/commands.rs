//! Carries out the simulated terminal's service commands.

use std::time::Duration;

use super::tasks::{SimTask, is_blank};
use super::{AstSim, CallEnding, CallMode, Memory, NOT_CARRIED_OUT};
use crate::modbus::{Framing, Table, exception};
use crate::profile::{Access, Block, GroupKind};

const NEEDS_KEY: u8 = 132;
const SUBSCRIBER_OFF: u8 = 134;
const SERVER_OFF: u8 = 135;
const ALREADY_RUNNING: u8 = 136;
const NO_SMS_NUMBER: u8 = 137;
const UPDATES_FORBIDDEN: u8 = 138;
const ONE_SIM: u8 = 139;
const MODULE_BUSY: u8 = 140;

const NO_UPDATES_OVER_GPRS: i64 = 1 << 3;
const SERVERS: i64 = 3;

fn refuse_if(condition: bool, code: u8) -> Result<(), u8> {
    if condition { Err(code) } else { Ok(()) }
}

impl AstSim {
    pub(super) fn run_command(&mut self) -> Result<(), u8> {
        let profile = self.memory.profile.clone();
        let [code, short, long] = ["command", "command_short", "command_long"].map(|id| self.memory.code(id));
        let command = profile.commands.iter().find(|command| i64::from(command.spec.code) == code);
        let command = &command.ok_or(exception::VALUE)?.spec;
        if command.access == Access::Protected {
            self.permit()?;
        }
        let memory = &mut self.memory;
        let now = self.scratch.clock().wall();
        match &*command.id {
            "drop-access" => {
                self.password_entered = false;
                self.staged = self.staged.take().filter(|_| self.quirks.keeps_staged);
            }
            "set-clock" => memory.ahead = memory.get("command_time").time().ok_or(exception::VALUE)? - now,
            "call-subscriber-1" => self.test_connection(1, short)?,
            "call-subscriber-2" => self.test_connection(2, short)?,
            "test-sms-1" | "test-sms-2" => {
                refuse_if(is_blank(memory, "sms_number"), NO_SMS_NUMBER)?;
                self.start(SimTask::sms)?;
            }
            "sync-clock" => self.start(SimTask::clock_sync)?,
            "check-update" => {
                refuse_if(memory.code("permissions") & NO_UPDATES_OVER_GPRS != 0, UPDATES_FORBIDDEN)?;
                self.start(SimTask::update_check)?;
            }
            "reset-settings" => self.reset_settings(),
            "reset-factory-data" => return Err(NEEDS_KEY),
            "set-batteries" => set_batteries(memory, short, long)?,
            "clear-errors" => memory.set("status", 0.0),
            "switch-sim" => {
                refuse_if(memory.code("sim1_use") != 0 || memory.code("sim2_use") != 0, ONE_SIM)?;
                let other = 1 - memory.code("active_sim");
                memory.set("active_sim", other as f64);
            }
            "switch-battery" => {
                refuse_if(short >= memory.code("battery_count"), exception::VALUE)?;
                memory.set("active_battery", short as f64);
            }
            "set-server" => {
                refuse_if(short > 1 || long >= SERVERS, exception::VALUE)?;
                memory.set(&format!("subscriber{}_next_server", short + 1), long as f64);
            }
            "begin-settings" => self.staged = Some(Vec::new()),
            "end-settings" => {
                for (address, cells) in self.staged.take().ok_or(NOT_CARRIED_OUT)? {
                    memory.write(Table::Holding, address, &cells)?;
                }
                publish_meters(memory);
            }
            id => self.run_call_command(id, short),
        }
        Ok(())
    }

    /// The remaining commands change nothing that a register shows.
    fn run_call_command(&mut self, command: &str, short: i64) {
        let Some(call) = &mut self.call else { return };
        match command {
            "end-call" => call.ending = Some(CallEnding::Finished),
            "call-later" => call.ending = Some(CallEnding::Later(Duration::from_secs(short.unsigned_abs()))),
            "use-rtu" => call.mode = CallMode::Modbus(Framing::Rtu),
            "use-ascii" => call.mode = CallMode::Modbus(Framing::Ascii),
            "use-tcp" => call.mode = CallMode::Modbus(Framing::Tcp),
            "use-piterflow" => call.mode = CallMode::Piterflow,
            "transparent" => call.mode = CallMode::Transparent,
            "use-default-protocol" => call.mode = call.default,
            _ => {}
        }
    }

    fn test_connection(&mut self, subscriber: u8, server: i64) -> Result<(), u8> {
        refuse_if(server >= SERVERS, exception::VALUE)?;
        refuse_if(self.memory.code(&format!("subscriber{subscriber}_used")) == 0, SUBSCRIBER_OFF)?;
        let flags = self.memory.code(&format!("subscriber{subscriber}_server{}_flags", server + 1));
        refuse_if(flags & 1 == 0, SERVER_OFF)?;
        self.start(|memory| SimTask::connection(memory, subscriber, server as u8 + 1))
    }

    fn start(&mut self, task: impl FnOnce(&mut Memory) -> SimTask) -> Result<(), u8> {
        let task = task(&mut self.memory);
        match &self.task {
            Some(running) => return Err(if running.kind == task.kind { ALREADY_RUNNING } else { MODULE_BUSY }),
            None => self.task = Some(task),
        }
        Ok(())
    }

    fn reset_settings(&mut self) {
        let profile = self.memory.profile.clone();
        let mut fresh = Memory::new(&profile, self.memory.clock().clone());
        for param in profile.of_kind(GroupKind::Settings) {
            if let Some(cells) = Block::around(&[param]).and_then(|block| fresh.read(block).ok()) {
                self.memory.poke(&param.id, &cells);
            }
        }
        publish_meters(&mut self.memory);
    }
}

/// The read-only list of meters follows the one in the settings.
pub(super) fn publish_meters(memory: &mut Memory) {
    let profile = memory.profile.clone();
    for (setting, shown) in profile.params.iter().filter_map(|param| Some((param, param.id.strip_prefix("setup_")?))) {
        let code = memory.code(&setting.id);
        memory.set(shown, code as f64);
    }
}

fn set_batteries(memory: &mut Memory, count: i64, capacity: i64) -> Result<(), u8> {
    let total = u32::try_from(count * capacity).ok().filter(|total| *total > 0 && count <= 0xFF);
    let (total, time) = total.zip(memory.get("command_time").time()).ok_or(exception::VALUE)?;
    let hours = f64::from(total) / 1000.0 / memory.get("consumption_mean").number().unwrap_or(1.0);
    for (id, number) in [
        ("battery_count", count as f64),
        ("battery_date", time.and_utc().timestamp() as f64),
        ("battery_info_initial", total.into()),
        ("battery_info_capacity", total.into()),
        ("battery_capacity", total.into()),
        ("battery_info_hours", hours),
        ("battery_hours", hours),
        ("battery_left", 100.0),
    ] {
        memory.set(id, number);
    }
    Ok(())
}
