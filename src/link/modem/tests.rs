//! Tests a modem's literal dialogue, on injected time.

use std::collections::VecDeque;
use std::io;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crate::link::{
    Cancel, DialFault, DialUp, LinkError, LinkProperties, Modem, OpenFault, SerialSettings, TimeSource, Transport,
};
use crate::tests::Rig;

type Sent = Arc<Mutex<Vec<(Duration, String)>>>;

/// It echoes whatever it is told. A command that `answers` lacks gets `OK`, and an empty answer is silence.
struct ScriptedModem {
    answers: Vec<(&'static str, &'static str)>,
    unread: VecDeque<u8>,
    sent: Sent,
    clock: TimeSource,
    /// The user cancels as soon as the number is dialled.
    cancel_on_dial: Option<Cancel>,
}

impl Transport for ScriptedModem {
    fn properties(&self) -> LinkProperties {
        LinkProperties::SERIAL
    }

    fn open(&mut self, wire: &SerialSettings, _: &Cancel) -> Result<(), LinkError> {
        if !wire.dtr {
            self.sent.lock().unwrap().push((self.clock.now(), "DTR low".to_owned()));
        }
        Ok(())
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        let text = String::from_utf8_lossy(bytes).into_owned();
        let answer = self.answers.iter().find(|(command, _)| text.starts_with(command)).map_or("OK", |entry| entry.1);
        if !answer.is_empty() {
            self.unread.extend(format!("{text}\r\n{answer}\r\n").bytes());
        }
        if let Some(cancel) = self.cancel_on_dial.as_ref().filter(|_| text.starts_with("ATD")) {
            cancel.cancel();
        }
        self.sent.lock().unwrap().push((self.clock.now(), text));
        Ok(())
    }

    fn receive(&mut self, into: &mut [u8], wait: Duration) -> io::Result<usize> {
        if self.unread.is_empty() {
            self.clock.sleep(wait);
        }
        io::Read::read(&mut self.unread, into)
    }
}

fn modem(answers: &[(&'static str, &'static str)], redials: u8, cancel_on_dial: Option<Cancel>) -> (Modem, Sent) {
    let clock = Rig::clock();
    let sent = Sent::default();
    let unread = VecDeque::new();
    let port =
        ScriptedModem { answers: answers.to_vec(), unread, sent: sent.clone(), clock: clock.clone(), cancel_on_dial };
    let init = Some("+CBST=71,0,1".parse().unwrap());
    let dial_up = DialUp { port: "COM3".into(), number: "+7900".parse().unwrap(), init, redials };
    (Modem::new(Box::new(port), dial_up, clock), sent)
}

fn dial(modem: &mut Modem) -> Option<DialFault> {
    match modem.open(&SerialSettings::default(), &Cancel::default()) {
        Ok(()) => None,
        Err(LinkError::Open { fault: OpenFault::Dial(fault), .. }) => Some(fault),
        Err(other) => panic!("{other}"),
    }
}

fn texts(sent: &Sent) -> Vec<String> {
    sent.lock().unwrap().iter().map(|(_, text)| text.clone()).collect()
}

fn dials(sent: &Sent) -> usize {
    texts(sent).iter().filter(|text| text.starts_with("ATD")).count()
}

#[test]
fn a_call_is_set_up_dialled_and_hung_up_with_the_guard_time() {
    for connect in ["CONNECT", "CONNECT 9600/RLP", "RING\r\n\r\nCONNECT 14400"] {
        let (mut modem, sent) = modem(&[("ATD", connect), ("AT+CREG?", "ERROR")], 0, None);
        assert_eq!(dial(&mut modem), None);
        modem.send(b"data").unwrap();
        drop(modem);
        let expected =
            ["ATE0V1\r", "AT&D2\r", "ATX4\r", "AT+CBST=71,0,1\r", "AT+CREG?\r", "ATD+7900\r", "data", "+++", "ATH0\r"];
        assert_eq!(texts(&sent), expected);
        let times = sent.lock().unwrap();
        assert!(times[7].0 - times[6].0 > Duration::from_secs(1));
    }
}

#[test]
fn each_failure_is_named_and_the_dials_stay_within_the_limit() {
    let cases = [
        ("ATD", "BUSY", DialFault::Busy, 3),
        ("ATD", "NO CARRIER", DialFault::NoCarrier, 3),
        ("ATD", "NO ANSWER", DialFault::NoAnswer, 3),
        ("ATD", "NO DIALTONE", DialFault::NoDialtone, 3),
        ("ATD", "", DialFault::NoAnswer, 3),
        ("ATD", "ERROR", DialFault::DialRefused, 1),
        ("AT+CREG?", "+CREG: 0,0\r\n\r\nOK", DialFault::NoNetwork, 0),
        ("AT+CREG?", "+CREG: 2,2\r\n\r\nOK", DialFault::NoNetwork, 0),
        ("AT+CBST", "ERROR", DialFault::InitRefused, 0),
        ("", "", DialFault::NoModem, 0),
    ];
    for (command, answer, fault, count) in cases {
        let (mut modem, sent) = modem(&[(command, answer)], 2, None);
        assert_eq!((dial(&mut modem), dials(&sent)), (Some(fault), count), "{answer}");
    }
}

#[test]
fn a_lost_call_uses_up_a_redial_and_the_words_inside_data_do_not_end_it() {
    let answers = [("ATD", "CONNECT"), ("words", "NO CARRIER\r\nand more"), ("lose", "NO CARRIER")];
    let (mut modem, sent) = modem(&answers, 1, None);
    let survives = |modem: &mut Modem, request: &[u8]| {
        modem.send(request).unwrap();
        (0..20).all(|_| modem.receive(&mut [0; 64], Duration::from_millis(50)).is_ok())
    };
    for _ in 0..2 {
        assert_eq!(dial(&mut modem), None);
        assert!(survives(&mut modem, b"words"));
        assert!(!survives(&mut modem, b"lose"));
        modem.close();
    }
    assert_eq!((dial(&mut modem), dials(&sent)), (Some(DialFault::CallLost), 2));
    modem.renew_dials();
    assert_eq!(dial(&mut modem), None);
}

#[test]
fn a_cancel_during_the_dial_hangs_up_and_dtr_drops_if_the_modem_does_not_confirm() {
    let cancel = Cancel::default();
    let (mut modem, sent) = modem(&[("ATD", "CONNECT"), ("ATH", "")], 2, Some(cancel.clone()));
    assert_eq!(modem.open(&SerialSettings::default(), &cancel), Err(LinkError::Cancelled));
    assert_eq!(texts(&sent)[5..], ["ATD+7900\r", "\r", "+++", "ATH0\r", "DTR low"]);
}
