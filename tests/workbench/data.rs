//! From a data file to its results and to a race, with no editor.

use std::fs;

use crate::desk::Desk;

#[test]
fn a_data_file_is_solved_over_a_range_of_p_saved_and_raced() {
    let desk = Desk::with(&[]);
    fs::write(desk.path("towns.csv"), "name,x,y\na,0,0\nb,1,0\nc,10,0\nd,11,0\n").unwrap();
    let mut pty = desk.open(&["towns.csv"]);
    pty.sees("needed").press("s").sees("5..20").press("1..9\r").sees("4").press("\x7f3\r");
    pty.sees("Objective against p").press("j").sees("p=2 saves 90.0 % on p=1");
    pty.press("7w").sees("Save as").press("\r").sees("Wrote the experiment");
    let saved = desk.read("experiments/towns.toml");
    assert!(saved.contains("path = \"../towns.csv\"") && saved.contains("p = { from = 1, to = 3 }"), "{saved}");

    pty.press("1").sees("not run").press("gt").sees("Seconds for the whole race").press("\x7f\x7f\r");
    pty.sees("[6 Race]").sees("2 problems and 1 unseen").sees("finished").sees("Findings");
    assert!(desk.read("output/towns-tune/tuned.toml").contains("towns-tuned"));
}

#[test]
fn a_picked_file_with_two_readings_offers_each_as_a_choice() {
    let desk = Desk::with(&[("other", crate::desk::QUICK)]);
    fs::write(desk.path("experiments/half.csv"), ",a,b,c\na,0,1,5\nb,,0,2\nc,,,0\n").unwrap();
    let mut pty = desk.open(&[]);
    pty.press("o").sees("Open a data file").press("exp\r").sees("half.csv").press("half\r");
    let before = pty.sees("Choose a reading").sees("▸--").settled();
    let after = pty.press("\r").sees("Question").sees("no coordinates").settled();
    assert!(after.lines().any(|line| line.contains("other flags") && line.contains("--")), "{before}{after}");
    pty.press("u").sees("Choose a reading");
}
