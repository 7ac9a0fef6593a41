//! Reads the regional settings by which a spreadsheet parses CSV.

/// These languages usually write a decimal point. The others write a comma.
#[cfg(any(not(windows), test))]
const POINT_LANGUAGES: [&str; 7] = ["en", "he", "hi", "ja", "ko", "th", "zh"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Separators {
    pub list: u8,
    pub decimal: char,
}

impl Separators {
    pub const POINT: Self = Self { list: b',', decimal: '.' };
    pub const COMMA: Self = Self { list: b';', decimal: ',' };

    /// Returns `None` if the system names no region.
    #[cfg(not(windows))]
    pub fn of_system() -> Option<Self> {
        let mut locales = ["LC_ALL", "LC_NUMERIC", "LANG"].into_iter().filter_map(|name| std::env::var(name).ok());
        Self::of_locale(&locales.find(|locale| !locale.is_empty())?)
    }

    #[cfg(windows)]
    pub fn of_system() -> Option<Self> {
        use windows_sys::Win32::Globalization::{GetLocaleInfoEx, LOCALE_SDECIMAL, LOCALE_SLIST};

        let setting = |kind: u32| {
            let mut text = [0u16; 8];
            // SAFETY: the length is that of the buffer. A null name stands for the user's own locale.
            unsafe { GetLocaleInfoEx(std::ptr::null(), kind, text.as_mut_ptr(), text.len() as i32) };
            u8::try_from(text[0]).ok().filter(|mark| mark.is_ascii_punctuation() || *mark == b'\t')
        };
        let decimal = setting(LOCALE_SDECIMAL)?;
        // Excel uses a semicolon if the list separator equals the decimal separator.
        let list = setting(LOCALE_SLIST).filter(|list| *list != decimal).unwrap_or(b';');
        Some(Self { list, decimal: decimal.into() })
    }

    /// Takes a name such as `ru_RU.UTF-8`. The locales `C` and `POSIX` name no region.
    #[cfg(any(not(windows), test))]
    fn of_locale(locale: &str) -> Option<Self> {
        let (language, _) = locale.split_once('_')?;
        Some(if POINT_LANGUAGES.contains(&language) { Self::POINT } else { Self::COMMA })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_separators_follow_the_locale() {
        let found = ["ru_RU.UTF-8", "en_US.UTF-8", "C.UTF-8"].map(Separators::of_locale);
        assert_eq!(found, [Some(Separators::COMMA), Some(Separators::POINT), None]);
    }
}
