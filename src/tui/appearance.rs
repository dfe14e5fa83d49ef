//! The user's choice of colours and characters.

use std::env;

/// How the workbench looks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::Args)]
pub(crate) struct Appearance {
    /// Draw with ASCII characters only [default where the locale is not UTF-8]
    #[arg(long)]
    pub(super) ascii: bool,
    /// Colours to suit the terminal's background [default: from NO_COLOR and COLORFGBG, else dark]
    #[arg(long, value_enum)]
    pub(super) theme: Option<Palette>,
}

/// A set of colours.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Palette {
    #[default]
    Dark,
    Light,
    #[value(name = "none")]
    Colourless,
}

impl Appearance {
    /// Settles what the flags left open, from the environment.
    pub(super) fn detect(self) -> Self {
        self.detect_from(|name| env::var_os(name).map(|value| value.to_string_lossy().into_owned()))
    }

    fn detect_from(self, variable: impl Fn(&str) -> Option<String>) -> Self {
        let set = |name: &str| variable(name).filter(|value| !value.is_empty());
        let locale = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().find_map(set).unwrap_or_default();
        let is_light = |colours: String| matches!(colours.rsplit(';').next(), Some("7" | "15"));
        let palette = match (set("NO_COLOR"), set("COLORFGBG").is_some_and(is_light)) {
            (Some(_), _) => Palette::Colourless,
            (None, true) => Palette::Light,
            (None, false) => Palette::Dark,
        };
        Self {
            ascii: self.ascii || !locale.to_lowercase().replace('-', "").contains("utf8"),
            theme: self.theme.or(Some(palette)),
        }
    }

    pub(super) fn palette(self) -> Palette {
        self.theme.unwrap_or_default()
    }

    /// Moves on to the next palette, and gives its name.
    pub(super) fn next_palette(&mut self) -> &'static str {
        let (palette, name) = match self.palette() {
            Palette::Dark => (Palette::Light, "light"),
            Palette::Light => (Palette::Colourless, "none"),
            Palette::Colourless => (Palette::Dark, "dark"),
        };
        self.theme = Some(palette);
        name
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn detected(flags: Appearance, variables: &[(&str, &str)]) -> Appearance {
        flags.detect_from(|name| variables.iter().find(|pair| pair.0 == name).map(|pair| pair.1.to_owned()))
    }

    #[test]
    fn the_first_locale_variable_that_is_set_decides_on_ascii() {
        let ascii = |variables| detected(Appearance::default(), variables).ascii;
        assert!(ascii(&[]));
        assert!(!ascii(&[("LANG", "en_GB.UTF-8")]));
        assert!(!ascii(&[("LC_ALL", ""), ("LC_CTYPE", "C.utf8"), ("LANG", "C")]));
        assert!(ascii(&[("LC_ALL", "POSIX"), ("LANG", "en_GB.UTF-8")]));
    }

    #[test]
    fn the_flag_outranks_no_color_which_outranks_the_background() {
        let light = ("COLORFGBG", "0;default;15");
        let palette = |theme, variables| detected(Appearance { ascii: false, theme }, variables).palette();
        let (both, blank) = ([light, ("NO_COLOR", "1")], [light, ("NO_COLOR", "")]);
        assert_eq!(palette(None, &blank), Palette::Light);
        assert_eq!(palette(None, &both), Palette::Colourless);
        assert_eq!(palette(Some(Palette::Dark), &both), Palette::Dark);
    }
}
