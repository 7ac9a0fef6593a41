//! Every family in every framing on a line with all the faults mixed, on injected time.

use std::sync::Arc;
use std::time::Duration;

use crate::device::{DeviceQuery, Password};
use crate::job::{self, Edit, WriteOutcome};
use crate::link::{Counters, Direction, LineSettings};
use crate::modbus::{Frame, Framing, PduSummary, wire_bytes};
use crate::profile::{Absence, Catalog, GroupKind, Param, Profile, Reading};
use crate::sim::faults::{Fault, Faults};
use crate::sim::{Loopback, Pace, SimBus, simulate};
use crate::store::{DataDir, Store, StoredRecord};
use crate::tests::{Rig, at};

const SINCE: &str = "2025-03-12";
/// A job that fails this number of times in a row is taken to make no progress.
const MAX_TRIES: usize = 60;
const LONGEST_JOB: Duration = Duration::from_secs(3600);

/// One device, from identifying it to the last of its archives.
struct Round {
    rig: Rig,
    framing: Framing,
    name: String,
    /// Each request that reached the line, and what the device said to it.
    served: Vec<(Frame, Vec<u8>)>,
    /// The line has discarded a copy of an earlier reply.
    warned: bool,
    /// Before any copy was seen, one came in place of a lost reply and was accepted. RTU and ASCII cannot rule that
    /// out.
    fooled: bool,
}

impl Round {
    fn new(model: &Arc<Profile>, framing: Framing, seed: u64) -> Self {
        let clock = Rig::clock();
        let bench = SimBus::new(vec![simulate(model, &clock, at(SINCE))], clock);
        let settings = LineSettings { wire: model.usual_wire(), framing: Some(framing), ..LineSettings::default() };
        let pace = if framing == Framing::Tcp { Pace::Instant } else { Pace::Wire };
        let mut rig = Rig::over(Loopback::new(bench.clone(), pace), settings, bench);
        rig.user.password = Some(Password("123456".into()));

        let mut faults = Faults::mixed(seed);
        // An adapter either echoes or does not.
        faults.rates.insert(Fault::Echo, if seed.is_multiple_of(2) { 100 } else { 0 });
        faults.late_ms = Some(model.spec.line.read_ms as u16 * if pace == Pace::Wire { 3 } else { 6 } / 2);
        rig.bench.saboteur().set(faults);
        Self {
            rig,
            framing,
            served: Vec::new(),
            warned: false,
            fooled: false,
            name: format!("{} in {framing:?} with seed {seed}", model.id()),
        }
    }

    /// Runs one job, and checks every reply that it accepted against what the device said to that very request.
    fn watched<T>(&mut self, job: impl FnOnce(&mut Rig) -> T) -> (T, Vec<(Frame, Vec<u8>)>) {
        let first = self.served.len();
        self.rig.bench.saboteur().served = Some(Vec::new());
        let started = self.rig.clock.now();
        let result = job(&mut self.rig);
        assert!(self.rig.clock.now() - started < LONGEST_JOB, "{} hangs", self.name);

        self.served.extend(self.rig.bench.saboteur().served.take().unwrap());
        let served = &self.served;
        let mut sent = first;
        let mut accepted = Vec::new();
        for entry in self.rig.traffic() {
            match (entry.direction, entry.bytes) {
                (Direction::Sent(_), _) => sent += 1,
                (Direction::Received(meaning), Some(bytes)) => {
                    let (request, reply) = &served[sent - 1];
                    accepted.push(sent - 1);
                    // A copy of the answer to the same read, a moment older, is no wrong value.
                    let reads = matches!(meaning, PduSummary::Data { .. } | PduSummary::Exception { .. });
                    let earlier =
                        served[..sent].iter().rev().take(8).any(|(same, said)| same == request && *said == bytes);
                    let right = *reply == bytes || reads && earlier;
                    let copies_last = sent >= 2 && served[sent - 2].1 == bytes && self.framing != Framing::Tcp;
                    let fooled = !right && reads && copies_last && !self.warned;
                    self.fooled |= fooled;
                    assert!(right || fooled, "{}: {request:02X?} took {:02X?}", self.name, self.framing.decode(&bytes));
                }
                (Direction::Discarded, Some(bytes)) => {
                    let is_copied = |(request, said): &(Frame, Vec<u8>)| {
                        request.pdu[0] <= 4 && !said.is_empty() && bytes.windows(said.len()).any(|part| part == said)
                    };
                    self.warned |= accepted.iter().any(|index: &usize| is_copied(&served[*index]));
                }
                _ => {}
            }
        }
        assert_eq!(sent, served.len(), "{}", self.name);
        (result, served[first..].to_vec())
    }

    fn persist<T, E: std::fmt::Debug>(&mut self, job: impl Fn(&mut Rig) -> Result<T, E>) -> T {
        let mut last = None;
        for _ in 0..MAX_TRIES {
            match self.watched(&job).0 {
                Ok(done) => return done,
                Err(error) => last = Some(error),
            }
        }
        panic!("{} makes no headway: {last:?}", self.name)
    }

    fn held(&self, param: &Param) -> Reading {
        self.rig.bench.devices()[0].memory().get(&param.id)
    }

    fn identify(&mut self, model: &Arc<Profile>) {
        let seek = DeviceQuery { model: Some(model.clone()), ..DeviceQuery::default() };
        let found = self.persist(|rig| rig.identify(&seek));
        let clean = Rig::connected(model.id(), SINCE);
        let known = |device: &crate::device::Device| (device.identity.clone(), device.profile.facts.clone());
        assert_eq!(known(&found), known(clean.device()), "{}", self.name);
    }

    fn read(&mut self) {
        let snapshot = self.persist(|rig| rig.run(|context| context.session.read_all()));
        if self.fooled {
            return;
        }
        for param in self.rig.device().profile.of_kind(GroupKind::Settings).filter(|param| param.readable()) {
            let reading = snapshot.get(&param.id);
            let refused = matches!(reading, Reading::Absent(Absence::Refused(_)));
            assert!(refused || *reading == self.held(param), "{}: {} is {reading:?}", self.name, param.id);
        }
    }

    fn write(&mut self, turn: usize) {
        let profile = self.rig.device().profile.clone();
        let harmless = |param: &&Param| {
            let moves_archives = param.id.starts_with("report_");
            param.writable() && param.role.is_none() && !param.secret && !profile.decides(param) && !moves_archives
        };
        let edit =
            |param: &Param| Some(Edit { id: param.id.clone(), value: param.parse(&(turn % 2 + 1).to_string()).ok()? });
        let Some(edit) = profile.of_kind(GroupKind::Settings).filter(harmless).find_map(edit) else { return };
        let applied = self.watched(|rig| rig.run(|context| job::apply(context, std::slice::from_ref(&edit)))).0;
        for applied in applied.into_iter().flatten() {
            let holds = self.held(&applied.change.param).held() == Some(&edit.value);
            let true_word = match applied.fate {
                WriteOutcome::Written | WriteOutcome::Same => holds,
                WriteOutcome::Differs(_) => !holds,
                _ => true,
            };
            assert!(true_word, "{}: {} {:?}", self.name, edit.id, applied.fate);
        }
    }

    fn command(&mut self) {
        let profile = self.rig.device().profile.clone();
        // Code 0 is left out, since a driver may send it to close access.
        let harmless = |command: &&crate::profile::Command| {
            command.args.is_empty() && command.spec.warning.is_none() && command.spec.code != 0
        };
        let Some(command) = profile.commands.iter().find(harmless) else { return };
        let cells = wire_bytes(&command.cells(&[]).unwrap());
        let (result, served) = self.watched(|rig| rig.run(|context| job::run_command(context, &command.spec.id, &[])));
        let ran = served.iter().filter(|(request, reply)| {
            matches!(PduSummary::of_request(&request.pdu), PduSummary::Write { address, .. } if address == command.spec.address)
                && (command.spec.table.holds_bits() || request.pdu.ends_with(&cells))
                && self.framing.decode(reply).is_some_and(|reply| reply.pdu[0] < 0x80)
        });
        let allowed = match &result {
            Ok(()) => 1..=1,
            Err(job::JobError::Device(error)) if error.is_unconfirmed() => 0..=1,
            Err(_) => 0..=0,
        };
        assert!(allowed.contains(&ran.count()), "{}: {result:?}", self.name);
    }

    /// Returns the line's counters from just before the faults were switched off.
    fn download(&mut self) -> Counters {
        let ids: Vec<_> = self.rig.device().profile.archives.iter().map(|archive| archive.spec.id.clone()).collect();
        // A СИПУ would be asked for each of the empty hours before, which would be most of the soak.
        let since = (&**self.rig.device().profile.id() == "sipu").then(|| at(SINCE) - chrono::Days::new(1));
        let download = |rig: &mut Rig, id: &str| rig.run(|context| job::download(context, id, since));
        for id in &ids {
            self.persist(|rig| download(rig, id));
        }
        let counters = self.rig.line.counters();
        // The device has gone on meanwhile, so the first database catches up before it is compared with a fresh one.
        self.rig.bench.saboteur().set(Faults::default());
        let left = 3600 - self.rig.clock.wall().and_utc().timestamp() as u64 % 3600;
        self.rig.clock.sleep(Duration::from_secs(left + 60));
        let stored = |rig: &mut Rig| -> Vec<Vec<StoredRecord>> {
            let whole = |id: &crate::profile::Id| {
                download(rig, id).unwrap();
                rig.stored(id).records
            };
            ids.iter().map(whole).collect()
        };
        let troubled = stored(&mut self.rig);
        self.rig.store = Store::new(DataDir::new(Some(self.rig.folder.path().join("clean")), false));
        for ((id, troubled), clean) in ids.iter().zip(troubled).zip(stored(&mut self.rig)) {
            let differs = troubled.iter().zip(&clean).position(|(troubled, clean)| troubled != clean);
            let counts = (troubled.len(), clean.len());
            assert!(troubled == clean, "{}: {id} has {counts:?} records and differs at {differs:?}", self.name);
        }
        counters
    }
}

/// Cycles through all families and framings until there have been this number of exchanges on a bad line.
fn soak(least: u64, turns: usize) {
    let mut exchanges = 0;
    let mut failed = 0;
    let mut fooled = 0;
    let mut seeds = 0..;
    while exchanges < least {
        for model in Catalog::shipped().iter().filter(|model| !model.params.is_empty()) {
            let spoken = |framing: &Framing| *framing == Framing::Tcp || model.spec.line.framings.contains(framing);
            for (framing, seed) in Framing::ALL.into_iter().filter(spoken).zip(&mut seeds) {
                let mut round = Round::new(model, framing, seed);
                round.identify(model);
                for turn in 0..turns {
                    round.read();
                    fooled += u64::from(std::mem::take(&mut round.fooled));
                    round.write(turn);
                    round.command();
                }
                let counters = round.download();
                fooled += u64::from(round.fooled);
                exchanges += counters.requests;
                failed += counters.errors;
            }
        }
    }
    println!("{exchanges} exchanges, of which {failed} failed and {fooled} took a line's first copy");
    assert!(fooled <= exchanges / 100_000, "{fooled} first copies were believed");
    assert!(failed * 25 > exchanges, "the line was not bad");
}

#[test]
fn a_short_soak() {
    soak(1, 1);
}

#[test]
#[ignore = "takes minutes; .ci/run runs it"]
fn the_soak_at_full_length() {
    soak(100_000, 8);
}
