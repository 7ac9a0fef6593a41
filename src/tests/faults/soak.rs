//! The soak runs every family in every framing on a line with all the faults mixed, on injected time.

use std::sync::Arc;
use std::time::Duration;

use crate::device::{DeviceQuery, Password};
use crate::job::{self, Edit, WriteOutcome};
use crate::link::{Counters, Direction, LineSettings};
use crate::modbus::{Frame, Framing, PduSummary, exception, wire_bytes};
use crate::profile::{Absence, Catalog, GroupKind, Param, Profile, Reading};
use crate::sim::faults::{Fault, Faults};
use crate::sim::{Loopback, Pace, SimBus, simulate};
use crate::store::{DataDir, Store, StoredRecord};
use crate::tests::archives::with_short_rings;
use crate::tests::{Rig, at};

const SINCE: &str = "2025-03-12";
/// A first download asks for every slot, so with whole rings the soak would be little else.
const CAPACITY: u16 = 64;
/// A job that fails this number of times in a row is taken to make no progress.
const MAX_TRIES: usize = 60;
/// A search by time asks for hundreds of positions, and on this line many of them cost a time-out.
const LONGEST_JOB: Duration = Duration::from_secs(8 * 3600);

#[derive(Clone, Copy, PartialEq)]
enum DownloadDepth {
    LastDays,
    WholeArchive,
}

/// A round takes one device from identification to the last of its archives.
struct SoakRound {
    rig: Rig,
    framing: Framing,
    name: String,
    /// Each entry is a request that reached the line, with the device's reply.
    served: Vec<(Frame, Vec<u8>)>,
    /// This number of times a copy came in place of a lost reply, and a second reading detected it.
    copies_caught: u64,
    /// A download reads a doubted record again only after its neighbours, so it is judged by what it has stored.
    downloading: bool,
}

impl SoakRound {
    fn new(model: &Arc<Profile>, framing: Framing, seed: u64) -> Self {
        let clock = Rig::clock();
        let bus = SimBus::new(vec![simulate(model, &clock, at(SINCE))], clock);
        let settings =
            LineSettings { wire: model.factory_settings(), framing: Some(framing), ..LineSettings::default() };
        let pace = if framing == Framing::Tcp { Pace::Instant } else { Pace::Wire };
        let mut rig = Rig::over(Loopback::new(bus.clone(), pace), settings, bus);
        rig.user.password = Some(Password("123456".into()));

        let mut faults = Faults::mixed(seed);
        if !model.spec.exceptions.contains_key(&exception::GATEWAY_NO_REPLY) {
            faults.rates.extend([(Fault::Gateway, 1), (Fault::NoPath, 1)]);
        }
        // An adapter either echoes or does not.
        faults.rates.insert(Fault::Echo, if seed.is_multiple_of(2) { 100 } else { 0 });
        faults.late_ms = Some(model.spec.line.read_ms as u16 * if pace == Pace::Wire { 3 } else { 6 } / 2);
        rig.bus.injector().set(faults);
        Self {
            rig,
            framing,
            served: Vec::new(),
            copies_caught: 0,
            downloading: false,
            name: format!("{} in {framing:?} with seed {seed}", model.id()),
        }
    }

    /// Runs one job, and checks every reply that it accepted against what the device said to that very request.
    fn run_checked<T>(&mut self, job: impl FnOnce(&mut Rig) -> T) -> (T, Vec<(Frame, Vec<u8>)>) {
        let first = self.served.len();
        self.rig.bus.injector().served = Some(Vec::new());
        let started = self.rig.clock.now();
        let result = job(&mut self.rig);
        assert!(self.rig.clock.now() - started < LONGEST_JOB, "{} hangs", self.name);

        self.served.extend(self.rig.bus.injector().served.take().unwrap());
        let served = &self.served;
        let mut sent = first;

        for entry in self.rig.traffic() {
            match (entry.direction, entry.bytes) {
                (Direction::Sent(_), _) => sent += 1,
                (Direction::Received(meaning), Some(bytes)) => {
                    let (request, reply) = &served[sent - 1];

                    // A copy of a recent reply to the same read is not a wrong value.
                    let reads = !matches!(meaning, PduSummary::Written { .. });
                    let earlier =
                        served[..sent].iter().rev().take(8).any(|(same, given)| same == request && *given == bytes);
                    let right = *reply == bytes || reads && earlier;
                    // RTU and ASCII cannot rule a copy out. Its data must be read again, and an exception holds no value.
                    let is_copy =
                        self.framing != Framing::Tcp && served[..sent - 1].iter().any(|(_, given)| *given == bytes);
                    let read_again = served.get(sent).is_some_and(|(next, _)| next == request);
                    let is_exception = matches!(meaning, PduSummary::Exception { .. });
                    let caught = is_copy && (read_again || is_exception || self.downloading);
                    self.copies_caught += u64::from(!right && read_again);
                    assert!(right || caught, "{}: {request:02X?} took {:02X?}", self.name, self.framing.decode(&bytes));
                }
                _ => {}
            }
        }
        assert_eq!(sent, served.len(), "{}", self.name);
        (result, served[first..].to_vec())
    }

    fn repeat_until_done<T, E: std::fmt::Debug>(&mut self, job: impl Fn(&mut Rig) -> Result<T, E>) -> T {
        let mut last = None;
        for _ in 0..MAX_TRIES {
            match self.run_checked(&job).0 {
                Ok(done) => return done,
                Err(error) => last = Some(error),
            }
        }
        panic!("{} makes no headway: {last:?}", self.name)
    }

    fn held(&self, param: &Param) -> Reading {
        self.rig.bus.devices()[0].memory().get(&param.id)
    }

    fn identify(&mut self, model: &Arc<Profile>) {
        let query = DeviceQuery { model: Some(model.clone()), ..DeviceQuery::default() };
        let found = self.repeat_until_done(|rig| rig.identify(&query));
        let clean = Rig::of_profile(model.clone(), at(SINCE));
        let known = |device: &crate::device::Device| (device.identity.clone(), device.profile.facts.clone());
        assert_eq!(known(&found), known(clean.device()), "{}", self.name);
    }

    fn read(&mut self) {
        let snapshot = self.repeat_until_done(|rig| rig.run(|context| context.session.read_all()));

        for param in self.rig.device().profile.of_kind(GroupKind::Settings).filter(|param| param.readable()) {
            let reading = snapshot.get(&param.id);
            let refused = matches!(reading, Reading::Absent(Absence::Refused(_) | Absence::Ignored));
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
        let applied = self.run_checked(|rig| rig.run(|context| job::apply(context, std::slice::from_ref(&edit)))).0;
        for applied in applied.into_iter().flatten() {
            let holds = self.held(&applied.change.param).held() == Some(&edit.value);
            let outcome_is_true = match applied.outcome {
                WriteOutcome::Written | WriteOutcome::Same => holds,
                WriteOutcome::Differs(_) => !holds,
                _ => true,
            };
            assert!(outcome_is_true, "{}: {} {:?}", self.name, edit.id, applied.outcome);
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
        let (result, served) =
            self.run_checked(|rig| rig.run(|context| job::run_command(context, &command.spec.id, &[])));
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
    fn download(&mut self, depth: DownloadDepth) -> Counters {
        let ids: Vec<_> = self.rig.device().profile.archives.iter().map(|archive| archive.spec.id.clone()).collect();
        // A СИПУ would be asked for each of the empty hours before, which would be most of the soak.
        let is_sipu = &**self.rig.device().profile.id() == "sipu";
        let since = (is_sipu || depth == DownloadDepth::LastDays).then(|| at(SINCE) - chrono::Days::new(1));
        let download = |rig: &mut Rig, id: &str| rig.run(|context| job::download(context, id, since));
        self.downloading = true;
        for id in &ids {
            self.repeat_until_done(|rig| download(rig, id));
        }
        let counters = self.rig.line.counters();
        // The device has gone on meanwhile, so the first database catches up before it is compared with a fresh one.
        self.rig.bus.injector().set(Faults::default());
        let left = 3600 - self.rig.clock.wall().and_utc().timestamp() as u64 % 3600;
        self.rig.clock.sleep(Duration::from_secs(left + 60));
        let stored = |rig: &mut Rig| -> Vec<Vec<StoredRecord>> {
            let whole = |id: &crate::profile::Id| {
                download(rig, id).unwrap();
                rig.stored(id).records
            };
            ids.iter().map(whole).collect()
        };
        let from_bad_line = stored(&mut self.rig);
        self.rig.store = Store::new(DataDir::new(Some(self.rig.folder.path().join("clean")), false));
        for ((id, from_bad_line), clean) in ids.iter().zip(from_bad_line).zip(stored(&mut self.rig)) {
            let differs = from_bad_line.iter().zip(&clean).position(|(from_bad_line, clean)| from_bad_line != clean);
            let counts = (from_bad_line.len(), clean.len());
            assert!(from_bad_line == clean, "{}: {id} has {counts:?} records and differs at {differs:?}", self.name);
        }
        counters
    }
}

/// Cycles through all families and framings until there have been this number of exchanges on a bad line.
fn soak(seed: u64, min_exchanges: u64, turns: usize, depth: DownloadDepth) {
    let mut exchanges = 0;
    let mut failed = 0;
    let mut caught = 0;
    let mut seeds = seed * 1_000_000..;
    while exchanges < min_exchanges {
        for model in Catalog::shipped().iter().filter(|model| !model.params.is_empty()) {
            let model = &with_short_rings(model, CAPACITY);
            let supported = |framing: &Framing| *framing == Framing::Tcp || model.spec.line.framings.contains(framing);
            for (framing, seed) in Framing::ALL.into_iter().filter(supported).zip(&mut seeds) {
                let mut round = SoakRound::new(model, framing, seed);
                round.identify(model);
                for turn in 0..turns {
                    round.read();

                    round.write(turn);
                    round.command();
                }
                let counters = round.download(depth);
                caught += round.copies_caught;
                exchanges += counters.requests;
                failed += counters.errors;
            }
        }
    }
    println!("seed {seed}: {exchanges} exchanges, {failed} failed, {caught} copies caught by a second reading");
    assert!(failed * 25 > exchanges, "the line was not bad");
}

#[test]
fn a_short_soak() {
    soak(0, 1, 1, DownloadDepth::LastDays);
}

#[test]
#[ignore = "takes minutes; .ci/run runs it"]
fn the_soak_at_full_length() {
    let seed = std::env::var("SOAK_SEED").map_or(0, |seed| seed.parse().unwrap());
    soak(seed, 100_000, 8, DownloadDepth::WholeArchive);
}
