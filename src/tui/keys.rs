//! The one table of keys. It drives the keyboard, the footer and the help.

use std::fmt;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

/// The screens, in the order of their tabs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Screen {
    Experiments,
    Live,
    Map,
    Tune,
    Results,
    Race,
    Data,
}

impl Screen {
    pub(super) const ALL: [Self; 7] =
        [Self::Experiments, Self::Live, Self::Map, Self::Tune, Self::Results, Self::Race, Self::Data];

    pub(super) fn name(self) -> &'static str {
        ["Experiments", "Live", "Map", "Tune", "Results", "Race", "Data"][self as usize]
    }
}

/// One way or the other: left or right, previous or next, out or in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    Back,
    Forth,
}

impl Step {
    /// The neighbour of `index` in a ring of `count`.
    pub(super) fn around(self, index: usize, count: usize) -> usize {
        let count = count.max(1);
        (index + if self == Self::Forth { 1 } else { count - 1 }) % count
    }

    pub(super) fn sign(self) -> i32 {
        if self == Self::Forth { 1 } else { -1 }
    }
}

/// A move in a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Motion {
    Line(Step),
    Page(Step),
    End(Step),
}

/// What a key asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    Quit,
    Help,
    Cancel,
    Show(Screen),
    Tab(Step),
    Redraw,
    Suspend,
    Ascii,
    Theme,
    Move(Motion),
    Across(Step),
    Filter,
    Launch,
    Relaunch,
    StopExperiment,
    Edit,
    Run(Step),
    Freeze,
    Pause,
    StopRun,
    Zoom(Step),
    LogGap,
    LogTime,
    Export,
    Uncompare,
    Fit,
    Layer,
    Change,
    Default,
    Undo,
    Rerun,
    Apply,
    SaveAs,
    SaveBack,
    Pick,
    PickAll,
    Open,
    Reverse,
    StartRace,
    OpenFile,
    Solve,
}

/// A key as the table names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Key {
    Char(char),
    Ctrl(char),
    Named(KeyCode),
}

impl Key {
    pub(super) fn of(event: KeyEvent) -> Self {
        match event.code {
            KeyCode::Char(letter) if event.modifiers.contains(KeyModifiers::CONTROL) => Self::Ctrl(letter),
            KeyCode::Char(letter) => Self::Char(letter),
            code => Self::Named(code),
        }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Char(' ') => f.write_str("space"),
            Self::Char(letter) => letter.fmt(f),
            Self::Ctrl(letter) => write!(f, "Ctrl-{}", letter.to_ascii_uppercase()),
            Self::Named(KeyCode::Up) => f.write_str("↑"),
            Self::Named(KeyCode::Down) => f.write_str("↓"),
            Self::Named(KeyCode::Left) => f.write_str("←"),
            Self::Named(KeyCode::Right) => f.write_str("→"),
            Self::Named(KeyCode::Enter) => f.write_str("Enter"),
            Self::Named(KeyCode::BackTab) => f.write_str("Shift-Tab"),
            Self::Named(KeyCode::PageUp) => f.write_str("PgUp"),
            Self::Named(KeyCode::PageDown) => f.write_str("PgDn"),
            Self::Named(code) => code.fmt(f),
        }
    }
}

/// Keys that belong together: one line of the help.
pub(super) struct Binding {
    pub(super) screens: &'static [Screen],
    pub(super) keys: &'static [(Key, Action)],
    /// Its word in the footer, or nothing if it is in the help alone.
    pub(super) hint: &'static str,
    pub(super) help: &'static str,
}

impl Binding {
    pub(super) fn is_global(&self) -> bool {
        self.screens.len() == Screen::ALL.len()
    }
}

/// The bindings that work on `screen`, the most useful first.
pub(super) fn bindings(screen: Screen) -> impl Iterator<Item = &'static Binding> {
    table::BINDINGS.iter().filter(move |binding| binding.screens.contains(&screen))
}

pub(super) fn action(screen: Screen, key: Key) -> Option<Action> {
    bindings(screen).flat_map(|binding| binding.keys).find(|pair| pair.0 == key).map(|pair| pair.1)
}

#[rustfmt::skip]
mod table {
    use crossterm::event::KeyCode::{BackTab, Down, End, Enter, Esc, Home, Left, PageDown, PageUp, Right, Tab, Up};

    use super::Key::{Char, Ctrl, Named};
    use super::Screen::{Data, Experiments, Live, Map, Race, Results, Tune};
    use super::Step::{Back, Forth};
    use super::{Action as A, Binding, Key, Motion, Screen};

    const fn bind(screens: &'static [Screen], hint: &'static str, help: &'static str, keys: &'static [(Key, A)]) -> Binding {
        Binding { screens, keys, hint, help }
    }

    const ALL: &[Screen] = &Screen::ALL;
    const ACROSS: &[(Key, A)] = &[
        (Named(Left), A::Across(Back)), (Named(Right), A::Across(Forth)),
        (Char('h'), A::Across(Back)), (Char('l'), A::Across(Forth)),
    ];
    const ZOOM: &[(Key, A)] = &[(Char('+'), A::Zoom(Forth)), (Char('-'), A::Zoom(Back)), (Char('='), A::Zoom(Forth))];

    pub(super) static BINDINGS: &[Binding] = &[
        bind(&[Experiments], "launch", "launch or resume it; watch it if it has run", &[(Named(Enter), A::Launch)]),
        bind(&[Experiments], "stop", "stop it, keeping the finished runs", &[(Char('s'), A::StopExperiment)]),
        bind(&[Experiments], "edit", "open it in $EDITOR, then reload it", &[(Char('e'), A::Edit)]),
        bind(&[Experiments, Race], "tune", "race its options for some seconds, or go on with its race", &[(Char('t'), A::StartRace)]),
        bind(&[Experiments], "run afresh", "set its results aside and launch it again", &[(Char('R'), A::Relaunch)]),
        bind(&[Experiments], "plan", "scroll its plan of runs", ACROSS),

        bind(&[Live, Map], "tune", "tune this run's options, and rerun it", &[(Char('t'), A::Show(Tune))]),
        bind(&[Live, Map], "pause", "pause or resume the solve; replay a finished one", &[(Char('p'), A::Pause)]),
        bind(&[Live, Map], "stop", "stop the solve, keeping its best solution", &[(Char('s'), A::StopRun)]),
        bind(&[Live], "stages", "list the stages, or the iterations again", &[(Char('v'), A::Layer)]),
        bind(&[Live], "run", "previous or next run", ACROSS),
        bind(&[Live], "zoom", "zoom the time axis, about the selected iteration", ZOOM),
        bind(&[Map], "zoom", "zoom the map", ZOOM),
        bind(&[Map], "pan", "pan west or east; up and down pan north and south", ACROSS),
        bind(&[Map], "fit", "show the whole map", &[(Char('0'), A::Fit)]),
        bind(&[Map], "layer", "show one kind of site at a time", &[(Char('v'), A::Layer)]),
        bind(&[Live, Map], "freeze", "freeze the view; the solve goes on", &[(Char(' '), A::Freeze)]),
        bind(&[Live], "export", "export the iterations as CSV", &[(Char('e'), A::Export)]),

        bind(&[Tune], "change", "switch the value, or type a number", &[(Named(Enter), A::Change), (Char(' '), A::Change)]),
        bind(&[Tune], "rerun", "solve again with these settings, and compare", &[(Char('r'), A::Rerun)]),
        bind(&[Tune], "find", "find options by their name or doc", &[(Char('/'), A::Filter)]),
        bind(&[Tune], "apply", "apply the live options to the running solve", &[(Char('a'), A::Apply)]),
        bind(&[Tune], "save as", "write the settings to a new TOML file", &[(Char('w'), A::SaveAs)]),
        bind(&[Tune], "save back", "write the changes into the experiment's file", &[(Char('W'), A::SaveBack)]),
        bind(&[Tune], "", "previous or next value", ACROSS),
        bind(&[Tune], "default", "back to the preset's value", &[(Char('d'), A::Default)]),
        bind(&[Tune], "undo all", "back to the run's own settings", &[(Char('u'), A::Undo)]),

        bind(&[Results], "pick", "pick the run, to overlay and compare it", &[(Char(' '), A::Pick)]),
        bind(&[Results], "open", "show the run in Live", &[(Named(Enter), A::Open)]),
        bind(&[Results], "sort", "sort by the previous or next column", ACROSS),
        bind(&[Results], "export", "export the rows shown as CSV", &[(Char('e'), A::Export)]),
        bind(&[Experiments, Results], "filter", "keep the rows that match every word typed", &[(Char('/'), A::Filter)]),
        bind(&[Results], "reverse", "reverse the order", &[(Char('r'), A::Reverse)]),
        bind(&[Results], "pick all", "pick every row shown", &[(Char('a'), A::PickAll)]),

        bind(&[Race], "round", "previous or next round", ACROSS),
        bind(&[Race], "stop", "stop the race, keeping its runs", &[(Char('s'), A::StopExperiment)]),

        bind(&[Data], "choose", "take this reading, or change this value", &[(Named(Enter), A::Change), (Char(' '), A::Change)]),
        bind(&[Data], "solve", "solve it, into a folder under output/", &[(Char('s'), A::Solve)]),
        bind(&[Data], "save", "save it as an experiment", &[(Char('w'), A::SaveAs)]),
        bind(&[Data], "clear", "clear this value", &[(Char('d'), A::Default)]),
        bind(&[Data], "undo", "undo the last change", &[(Char('u'), A::Undo)]),
        bind(&[Data], "", "previous or next objective", ACROSS),

        bind(&[Live, Results], "clear", "clear the comparison", &[(Char('c'), A::Uncompare)]),
        bind(&[Live, Results], "log gap", "gap on a log or a linear scale", &[(Char('y'), A::LogGap)]),
        bind(&[Live, Results], "log time", "time on a linear or a log scale", &[(Char('x'), A::LogTime)]),
        bind(&[Live, Map, Tune], "run", "previous or next run", &[(Char('['), A::Run(Back)), (Char(']'), A::Run(Forth))]),

        bind(ALL, "open", "open a data file", &[(Char('o'), A::OpenFile)]),
        bind(ALL, "", "up or down; in Live, through the iterations", &[
            (Named(Up), A::Move(Motion::Line(Back))), (Named(Down), A::Move(Motion::Line(Forth))),
            (Char('k'), A::Move(Motion::Line(Back))), (Char('j'), A::Move(Motion::Line(Forth))),
        ]),
        bind(ALL, "", "a page up or down", &[
            (Named(PageUp), A::Move(Motion::Page(Back))), (Named(PageDown), A::Move(Motion::Page(Forth))),
        ]),
        bind(ALL, "", "first or last", &[
            (Char('g'), A::Move(Motion::End(Back))), (Char('G'), A::Move(Motion::End(Forth))),
            (Named(Home), A::Move(Motion::End(Back))), (Named(End), A::Move(Motion::End(Forth))),
        ]),
        bind(ALL, "", "go to a screen", &[
            (Char('1'), A::Show(Experiments)), (Char('2'), A::Show(Live)), (Char('3'), A::Show(Map)),
            (Char('4'), A::Show(Tune)), (Char('5'), A::Show(Results)), (Char('6'), A::Show(Race)),
            (Char('7'), A::Show(Data)),
        ]),
        bind(ALL, "", "next or previous screen", &[(Named(Tab), A::Tab(Forth)), (Named(BackTab), A::Tab(Back))]),
        bind(ALL, "", "drop the filter, selection or zoom; else go back", &[(Named(Esc), A::Cancel)]),
        bind(ALL, "", "ASCII or Unicode drawing", &[(Char('A'), A::Ascii)]),
        bind(ALL, "", "dark, light or colourless theme", &[(Char('T'), A::Theme)]),
        bind(ALL, "", "redraw", &[(Ctrl('l'), A::Redraw)]),
        bind(ALL, "", "suspend to the shell", &[(Ctrl('z'), A::Suspend)]),
        bind(ALL, "", "this help", &[(Char('?'), A::Help)]),
        bind(ALL, "", "quit; experiments go on running", &[(Char('q'), A::Quit), (Ctrl('c'), A::Quit)]),
    ];
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_key_has_two_meanings_on_one_screen() {
        for screen in Screen::ALL {
            for &(key, meaning) in bindings(screen).flat_map(|binding| binding.keys) {
                assert_eq!(action(screen, key), Some(meaning), "{key} on {screen:?}");
            }
        }
    }
}
