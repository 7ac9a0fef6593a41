//! Gives `--help` and argument errors in the user's language, for both programs.
//!
//! The parser writes English, from the arguments' doc comments. `i18n/help.ru.txt` translates it line by line.

use clap::error::{ContextKind, ErrorKind};

use super::{Lang, Localizer, tr};

const RUSSIAN: &str = include_str!("../../i18n/help.ru.txt");

/// Returns the help, the version or the error that the parser has stopped with.
pub fn usage_text(error: &clap::Error) -> String {
    let words: Vec<String> = std::env::args_os().map(|word| word.to_string_lossy().into_owned()).collect();
    localize(asked_lang(&words).unwrap_or_else(Lang::of_system), error)
}

/// Prints [`usage_text`] and ends the program: with 0 after help, and otherwise with 2.
pub fn exit_with_usage(error: &clap::Error) -> ! {
    use std::io::Write;
    let text = usage_text(error);
    if text == error.to_string() {
        error.exit();
    }
    _ = if error.use_stderr() { write!(std::io::stderr(), "{text}") } else { write!(std::io::stdout(), "{text}") };
    std::process::exit(error.exit_code())
}

/// The parser gives none of the arguments once it has stopped, so `--lang` is looked for here.
fn asked_lang(words: &[String]) -> Option<Lang> {
    let parts = words.iter().flat_map(|word| word.splitn(2, '='));
    clap::ValueEnum::from_str(parts.skip_while(|part| *part != "--lang").nth(1)?, true).ok()
}

fn localize(lang: Lang, error: &clap::Error) -> String {
    let t = Localizer(lang);
    if lang == Lang::En {
        return error.to_string();
    }
    let Some(mut text) = what_is_wrong(t, error) else { return translate(&error.to_string()) };
    if let Some(advice) = advice(t, error) {
        text = format!("{text} {advice}");
    }
    if let Some(usage) = error.get(ContextKind::Usage) {
        text = format!("{text}\n\n{}", translate(&usage.to_string()));
    }
    format!("{text}\n\n{}\n", t.get("usage-see-help"))
}

/// A short line may be a part of a longer one, so the longest come first.
fn translations() -> Vec<(&'static str, &'static str)> {
    let lines: Vec<&str> = RUSSIAN.lines().filter(|line| !line.is_empty() && !line.starts_with('#')).collect();
    let mut pairs: Vec<_> = lines.chunks_exact(2).map(|pair| (pair[0], pair[1].trim_start())).collect();
    pairs.sort_by_key(|(english, _)| std::cmp::Reverse(english.len()));
    pairs
}

fn translate(english: &str) -> String {
    translations().into_iter().fold(english.to_owned(), |text, (english, russian)| text.replace(english, russian))
}

fn context(error: &clap::Error, kind: ContextKind) -> Option<String> {
    error.get(kind).map(ToString::to_string).filter(|text| !text.is_empty())
}

/// Returns `None` for help and the version.
fn what_is_wrong(t: Localizer, error: &clap::Error) -> Option<String> {
    let command = context(error, ContextKind::InvalidSubcommand);
    let argument = context(error, ContextKind::InvalidArg).or(command).unwrap_or_default();
    let value = context(error, ContextKind::InvalidValue);
    let other = context(error, ContextKind::PriorArg);
    Some(match (error.kind(), value, other) {
        (ErrorKind::DisplayHelp | ErrorKind::DisplayVersion, ..) => return None,
        (ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand, ..) => return None,
        (ErrorKind::InvalidValue | ErrorKind::ValueValidation | ErrorKind::TooManyValues, Some(value), _) => {
            tr!(t, "usage-bad-value", value = value, argument = argument)
        }
        (ErrorKind::InvalidValue | ErrorKind::ValueValidation | ErrorKind::TooFewValues, ..) => {
            tr!(t, "usage-needs-value", argument = argument)
        }
        (ErrorKind::UnknownArgument | ErrorKind::InvalidSubcommand, ..) => tr!(t, "usage-unknown", word = argument),
        (ErrorKind::MissingRequiredArgument, ..) => tr!(t, "usage-missing", argument = argument),
        (ErrorKind::MissingSubcommand, ..) => t.get("usage-needs-command"),
        (ErrorKind::ArgumentConflict, _, Some(other)) if other == argument => {
            tr!(t, "usage-repeated", argument = argument)
        }
        (ErrorKind::ArgumentConflict, _, Some(other)) => tr!(t, "usage-conflict", argument = argument, other = other),
        _ => tr!(t, "usage-other", detail = error.to_string().lines().next().unwrap_or_default().to_owned()),
    })
}

/// Suggests a valid value or argument.
fn advice(t: Localizer, error: &clap::Error) -> Option<String> {
    let first = |kinds: &[ContextKind]| kinds.iter().find_map(|kind| context(error, *kind));
    if let Some(values) = first(&[ContextKind::ValidValue, ContextKind::ValidSubcommand]) {
        return Some(tr!(t, "usage-choices", values = values));
    }
    if let Some(similar) = first(&[ContextKind::SuggestedArg, ContextKind::SuggestedSubcommand]) {
        return Some(tr!(t, "usage-similar", similar = similar));
    }
    let cause = std::error::Error::source(error)?;
    let text = cause.to_string();
    // The parser gives a number's range only as text, such as "7 is not in 50..=4000000".
    if let Some((_, range)) = text.split_once(" is not in ") {
        return Some(match range.split_once("..=") {
            Some((min, max)) => tr!(t, "usage-between", min = min.to_owned(), max = max.to_owned()),
            None => tr!(t, "usage-at-least", min = range.split("..").next()?.to_owned()),
        });
    }
    Some(match cause.downcast_ref::<std::num::ParseIntError>().map(std::num::ParseIntError::kind) {
        Some(std::num::IntErrorKind::PosOverflow) => t.get("usage-too-large"),
        Some(_) => t.get("usage-whole-number"),
        None => format!("({text})"),
    })
}

/// Returns the lines of a program's help that have no Russian.
#[cfg(test)]
pub fn untranslated_help(command: &clap::Command) -> std::collections::BTreeSet<String> {
    let mut texts: Vec<String> = Vec::new();
    texts.extend(command.get_about().into_iter().chain(command.get_long_about()).map(ToString::to_string));
    for argument in command.get_arguments() {
        texts.extend(argument.get_help().into_iter().chain(argument.get_long_help()).map(ToString::to_string));
        texts.extend(argument.get_help_heading().map(str::to_owned));
        texts.extend(argument.get_possible_values().iter().filter_map(|value| Some(value.get_help()?.to_string())));
    }
    let known = translations();
    let is_missing = |line: &&str| {
        let rest = known.iter().fold((*line).to_owned(), |rest, (english, _)| rest.replace(english, ""));
        rest.contains(char::is_alphabetic)
    };
    let own = texts.iter().flat_map(|text| text.lines()).filter(is_missing).map(str::to_owned);
    own.chain(command.get_subcommands().flat_map(untranslated_help)).collect()
}

#[cfg(test)]
mod tests {
    use clap::{Arg, Command, value_parser};

    use super::*;

    fn russian_text(line: &str) -> String {
        let baud = Arg::new("baud").long("baud").value_parser(value_parser!(u32).range(50..=9600));
        let parity = Arg::new("parity").long("parity").value_parser(["none", "even"]).help("Print JSON");
        let command = Command::new("x").args([baud, parity]);
        localize(Lang::Ru, &command.try_get_matches_from(line.split(' ')).unwrap_err())
    }

    #[test]
    fn help_and_errors_are_wholly_russian() {
        for (line, wanted) in [
            ("x --help", "Выводить JSON [допустимые значения: none, even]"),
            ("x --baud 7", "Допустимо от 50 до 9600."),
            ("x --baud fast", "Требуется целое неотрицательное число."),
            ("x --baud", "Для --baud <baud> не указано значение."),
            ("x --baud 50 --baud 60", "указан дважды"),
            ("x --parity odd", "Допустимые значения: none, even."),
            ("x --bauds 50", "Возможно, имеется в виду --baud."),
        ] {
            let text = russian_text(line);
            assert!(text.contains(wanted) && !text.contains("error") && !text.contains("Usage"), "{line}: {text}");
        }
    }

    #[test]
    fn each_english_line_is_followed_by_its_russian() {
        for (english, russian) in translations() {
            assert!(!english.starts_with(' ') && !russian.is_ascii(), "{english}: {russian}");
        }
    }

    #[test]
    fn a_line_with_no_russian_is_named() {
        let command = Command::new("x").about("Print JSON").arg(Arg::new("a").help("Print JSON twice"));
        assert_eq!(Vec::from_iter(untranslated_help(&command)), ["Print JSON twice"]);
    }
}
