//! A slip in the arguments, told in the user's language above the parser's own English.

use clap::error::{ContextKind, ErrorKind};

use crate::text::{Lang, Localizer, tr};

/// Ends the program: with 0 after help, and otherwise with 2.
pub fn exit(error: &clap::Error) -> ! {
    let t = Localizer(asked_lang().unwrap_or_else(Lang::of_system));
    if let Some(told) = tell(t, error).filter(|_| t.0 != Lang::En) {
        _ = std::io::Write::write_all(&mut std::io::stderr(), format!("{told}\n\n").as_bytes());
    }
    error.exit()
}

/// The parser gives nothing of arguments that it has refused.
fn asked_lang() -> Option<Lang> {
    let words: Vec<String> = std::env::args_os().map(|word| word.to_string_lossy().into_owned()).collect();
    let parts = words.iter().flat_map(|word| word.splitn(2, '='));
    clap::ValueEnum::from_str(parts.skip_while(|part| *part != "--lang").nth(1)?, true).ok()
}

fn tell(t: Localizer, error: &clap::Error) -> Option<String> {
    let part = |kind| error.get(kind).map(ToString::to_string);
    let argument = part(ContextKind::InvalidArg);
    Some(match error.kind() {
        ErrorKind::InvalidValue | ErrorKind::ValueValidation => {
            tr!(t, "usage-bad-value", value = part(ContextKind::InvalidValue)?, argument = argument?)
        }
        ErrorKind::UnknownArgument | ErrorKind::InvalidSubcommand => {
            tr!(t, "usage-unknown", word = argument.or(part(ContextKind::InvalidSubcommand))?)
        }
        ErrorKind::MissingRequiredArgument => tr!(t, "usage-missing", argument = argument?),
        ErrorKind::ArgumentConflict => {
            tr!(t, "usage-conflict", argument = argument?, other = part(ContextKind::PriorArg)?)
        }
        _ => return None,
    })
}
