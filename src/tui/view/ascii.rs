//! Turning a finished frame into ASCII, so that no panel needs to know how.

use ratatui::buffer::Buffer;

use super::dots::{BRAILLE, DOT_BITS};

pub(super) fn flatten(frame: &mut Buffer) {
    for cell in frame.content.iter_mut().filter(|cell| !cell.symbol().is_ascii()) {
        let stand_in = cell.symbol().chars().next().map_or(' ', stand_in);
        cell.set_char(stand_in);
    }
}

fn stand_in(symbol: char) -> char {
    match symbol {
        _ if symbol.is_ascii() => symbol,
        '─' | '−' | '–' | '—' => '-',
        '━' | '▒' => '=',
        '░' => '.',
        '│' => '|',
        '┊' => ':',
        '\u{2500}'..='\u{257f}' => '+',
        '\u{2800}'..='\u{28ff}' => dots((symbol as u32 - BRAILLE) as u8),
        '▁' | '▂' => '_',
        '▃' | '▄' | '▅' => '=',
        '\u{2580}'..='\u{259f}' | '◆' => '#',
        '▸' | '›' | '→' | '≥' => '>',
        '←' => '<',
        '↑' | '▲' => '^',
        '↓' | '▼' => 'v',
        '●' => '@',
        '○' => 'o',
        '×' => 'x',
        '·' => '.',
        '…' => '~',
        'ȳ' => 'y',
        'λ' => 'L',
        'θ' => 't',
        '¹' => '1',
        _ => '?',
    }
}

/// The character that looks most like a pattern of Braille dots.
fn dots(bits: u8) -> char {
    let rows = DOT_BITS.map(|[left, right]| (bits & (left | right)).count_ones());
    match rows {
        [1, 0, 0, 0] | [0, 1, 0, 0] | [1, 1, 0, 0] => '\'',
        [0, 0, 1, 0] | [0, 0, 0, 1] | [0, 0, 1, 1] => '.',
        [0, 0, 0 | 1, 2] => '_',
        [_, _, _, 0] if rows.contains(&2) && bits.count_ones() <= 3 => '-',
        _ if bits.count_ones() >= 6 => '%',
        _ => ':',
    }
}
