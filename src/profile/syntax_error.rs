//! Describes what is wrong with a piece of text, in terms that can be put into any language.

const TWICE: &str = " stands twice";

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SyntaxError {
    EndsEarly,
    GoesOn,
    /// A comma, a colon, a bracket or a quotation mark is missing.
    NeedsMark(char),
    NeedsNumber,
    NeedsWholeNumber,
    NumberOutOfRange,
    NeedsText,
    NeedsWord,
    UnknownMember {
        found: String,
        known: &'static [&'static str],
    },
    UnknownWord {
        found: String,
        known: &'static [&'static str],
    },
    Lacks(&'static str),
    Twice(String),
    /// The parser's own message is not translated.
    Other(String),
}

impl SyntaxError {
    /// Lets a deserializer report a repeated map key as [`Self::Twice`]. Serde reports that only for a struct's member.
    pub fn twice<E: serde::de::Error>(key: &str) -> E {
        E::custom(format!("{key}{TWICE}"))
    }
}

impl From<ron::Error> for SyntaxError {
    fn from(error: ron::Error) -> Self {
        use ron::Error as E;

        match error {
            E::Eof | E::UnclosedBlockComment => Self::EndsEarly,
            E::TrailingCharacters => Self::GoesOn,
            E::ExpectedComma => Self::NeedsMark(','),
            E::ExpectedMapColon => Self::NeedsMark(':'),
            E::ExpectedArray => Self::NeedsMark('['),
            E::ExpectedArrayEnd => Self::NeedsMark(']'),
            E::ExpectedMap => Self::NeedsMark('{'),
            E::ExpectedMapEnd => Self::NeedsMark('}'),
            E::ExpectedStructLike | E::ExpectedNamedStructLike(_) | E::ExpectedDifferentStructName { .. } => {
                Self::NeedsMark('(')
            }
            E::ExpectedStructLikeEnd | E::ExpectedOptionEnd => Self::NeedsMark(')'),
            E::ExpectedStringEnd => Self::NeedsMark('"'),
            E::ExpectedFloat | E::FloatUnderscore => Self::NeedsNumber,
            E::ExpectedInteger | E::InvalidIntegerDigit { .. } => Self::NeedsWholeNumber,
            E::IntegerOutOfBounds => Self::NumberOutOfRange,
            E::ExpectedString => Self::NeedsText,
            E::ExpectedIdentifier | E::InvalidIdentifier(_) | E::SuggestRawIdentifier(_) => Self::NeedsWord,
            E::NoSuchStructField { expected, found, .. } => Self::UnknownMember { found, known: expected },
            E::NoSuchEnumVariant { expected, found, .. } => Self::UnknownWord { found, known: expected },
            E::MissingStructField { field, .. } => Self::Lacks(field),
            E::DuplicateStructField { field, .. } => Self::Twice(field.to_owned()),
            other => {
                let words = other.to_string();
                words.strip_suffix(TWICE).map_or_else(|| Self::Other(words.clone()), |key| Self::Twice(key.to_owned()))
            }
        }
    }
}
