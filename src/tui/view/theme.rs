//! Colours, by what they mean. Text keeps the terminal's own foreground, and every colour is a named
//! one, so the terminal's scheme has the last word.

use ratatui::style::{Color, Modifier, Style};

use crate::tui::appearance::{Appearance, Palette};

/// What a piece of the screen is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Plain,
    Strong,
    Faint,
    Selected,
    Accent,
    Good,
    Warning,
    Bad,
    Lower,
    Upper,
    /// The n-th of several things told apart by colour.
    Series(usize),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Theme(pub(super) Appearance);

impl Theme {
    pub(super) fn style(self, role: Role) -> Style {
        use Color::*;
        let colour = |dark, light| match self.0.palette() {
            Palette::Dark => Style::new().fg(dark),
            Palette::Light => Style::new().fg(light),
            Palette::Colourless => Style::new(),
        };
        match role {
            Role::Plain => Style::new(),
            Role::Strong => Style::new().add_modifier(Modifier::BOLD),
            Role::Faint => Style::new().add_modifier(Modifier::DIM),
            Role::Selected => Style::new().add_modifier(Modifier::REVERSED),
            Role::Accent => colour(Cyan, Blue).add_modifier(Modifier::BOLD),
            Role::Good => colour(Green, Green).add_modifier(Modifier::BOLD),
            Role::Warning => colour(Yellow, Magenta).add_modifier(Modifier::BOLD),
            Role::Bad => colour(LightRed, Red).add_modifier(Modifier::BOLD),
            Role::Lower => colour(Cyan, Blue),
            Role::Upper => colour(Magenta, Magenta),
            Role::Series(index) => {
                const PAIRS: [(Color, Color); 6] = [
                    (Cyan, Blue),
                    (Yellow, Red),
                    (Magenta, Magenta),
                    (Green, Green),
                    (LightRed, Cyan),
                    (LightBlue, Reset),
                ];
                let (dark, light) = PAIRS[index % PAIRS.len()];
                colour(dark, light)
            }
        }
    }

    /// The paper's k̃: a letter and a combining mark, one cell wide.
    pub(super) fn k_tilde(self) -> &'static str {
        if self.0.ascii { "k~" } else { "k\u{303}" }
    }
}
