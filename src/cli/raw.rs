//! Runs the `raw` command.

use serde_json::json;

use super::connect::OpenedLine;
use super::{Console, Failure, LinkArgs, Result, json};
use crate::device::Session;
use crate::job::Context;
use crate::job::raw::{
    Envelope, Explanation, RawReply, RawRequest, RawTarget, decode_frame, find_raw_target, parse_pdu, send_broadcast,
    send_raw,
};
use crate::modbus::spaced_hex;
use crate::text::{Localize, tr};

#[derive(clap::Args)]
pub struct Args {
    /// The function and its data, with no address or checksum, such as 03 0000 0002
    #[arg(value_name = "HEX", required = true)]
    hex: Vec<String>,
    /// Send nothing: explain HEX as an RTU, ASCII or Modbus TCP frame
    #[arg(long, conflicts_with = "way")]
    decode: bool,
    /// Show a reply that holds a stored password
    #[arg(long)]
    show_passwords: bool,
    #[command(flatten)]
    link: LinkArgs,
}

pub fn run(console: &Console, args: &Args) -> Result {
    let t = console.t;
    let typed = args.hex.join(" ");
    if args.decode {
        return decode(console, &typed);
    }
    let pdu = parse_pdu(&typed).map_err(Failure::usage)?;
    let OpenedLine { mut line, mut observer, query, .. } = args.link.open(console)?;
    if query.serial.is_some() {
        return Err(Failure::usage(t.get("raw-by-serial")));
    }
    let RawTarget { device, candidates, mistaken } =
        find_raw_target(&mut line, &mut observer, &console.cancel, console.catalog(), &query)?;
    let request = RawRequest::new(pdu, candidates.iter().chain([&device.profile]).map(|model| &**model));
    let broadcast = request.is_broadcast(&device);
    match (&request.caution, mistaken) {
        (Some(_), Some(error)) => return Err(error.into()),
        (Some(caution), None) => {
            console.note(caution.tell(t));
            if broadcast {
                console.note(t.get("raw-broadcast"));
            }
            let device =
                if broadcast { t.get("raw-every-device") } else { t.device(&device.profile, &device.identity) };
            console.confirm(&tr!(t, "raw-question", request = request.tell(t), device = device))?;
        }
        (None, mistaken) => mistaken.iter().for_each(|error| console.note(error.tell(t))),
    }
    let store = console.store(args.link.demo);
    let mut context =
        Context { session: Session::new(&mut line, &mut observer, device, console.cancel.clone()), store: &store };
    let reply =
        if broadcast { send_broadcast(&mut context, &request)? } else { Some(send_raw(&mut context, &request)?) };
    let Some(reply) = reply else {
        let sent = t.get("raw-broadcast-sent");
        let more = json!({"reply": null, "meaning": sent, "exception": null, "cells": null, "broadcast": true});
        return console.result_line(json::about(&context.session.device, more), sent);
    };
    show(console, &context, &reply, args.show_passwords)?;
    reply.refusal.map_or(Ok(()), |refusal| Err(refusal.into()))
}

fn show(console: &Console, context: &Context, reply: &RawReply, reveal: bool) -> Result {
    let t = console.t;
    let hidden = reply.secret && !reveal;
    let bytes = t.raw_reply(reply, reveal);
    if hidden {
        console.note(t.get("raw-masked-cli"));
    }
    if console.json {
        let more = json!({
            "reply": if hidden { bytes } else { hex::encode_upper(&reply.pdu) },
            "meaning": reply.explanation.tell(t),
            "exception": reply.refusal.as_ref().and_then(|refusal| refusal.exception_code()),
            "cells": reply.explanation.cells.as_ref().filter(|_| !hidden).map(|cells| &cells.values),
        });
        return console.say(json::about(&context.session.device, more));
    }
    console.say(bytes)?;
    if hidden || reply.refusal.is_some() { Ok(()) } else { explain(console, &reply.explanation) }
}

fn explain(console: &Console, explanation: &Explanation) -> Result {
    let t = console.t;
    console.say(explanation.tell(t))?;
    console.table(&t.explained_values(explanation))?;
    explanation.cells.iter().try_for_each(|cells| console.table(&t.explained_cells(cells)))
}

fn decode(console: &Console, typed: &str) -> Result {
    let t = console.t;
    let pasted = decode_frame(typed).map_err(Failure::usage)?;
    if !console.json {
        console.say(pasted.envelope.tell(t))?;
        console.say(format!("PDU: {}", spaced_hex(&pasted.pdu)))?;
        return pasted.explanations.iter().try_for_each(|explanation| explain(console, explanation));
    }
    let (framing, unit, intact) = match pasted.envelope {
        Envelope::Whole { framing, unit, .. } => (Some(framing.id()), Some(unit), Some(true)),
        Envelope::Damaged { framing, unit, .. } => (Some(framing.id()), Some(unit), Some(false)),
        Envelope::Bare => (None, None, None),
    };
    let meanings: Vec<_> = pasted.explanations.iter().map(|explanation| explanation.tell(t)).collect();
    let pdu = hex::encode_upper(&pasted.pdu);
    console.say(json!({"framing": framing, "unit": unit, "intact": intact, "pdu": pdu, "meanings": meanings}))
}
