//! `solve --certificate`, and what `verify` makes of its file.

use std::fs;
use std::io::{Read, Write};

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;

use crate::support::{Lab, Ran, result, rows};

/// Half of every site costs 0, while any two of them leave one client a cost of 9.
const GAP: &str = "c,a,b,d,e\nab,0,0,9,9\nad,0,9,0,9\nae,0,9,9,0\nbd,9,0,0,9\nbe,9,0,9,0\nde,9,9,0,0\n";
const CERTIFICATE: &str = "run/certificate.gz";

fn solved() -> Lab {
    let lab = Lab::new("");
    lab.write("gap.csv", GAP);
    lab.pmedian(&["solve", "gap.csv", "-p", "2", "--certificate", "--output", "run"]).exits(0).says("certificate ");
    lab
}

/// Runs the command in a shell, after `limit` has set a limit there.
fn limited(lab: &Lab, limit: &str, arguments: &str) -> Ran {
    let script = format!("{limit}; exec '{}' {arguments}", env!("CARGO_BIN_EXE_pmedian"));
    Ran::of(&mut lab.program("sh", &["-c", &script]))
}

fn compressed(content: &[u8]) -> Vec<u8> {
    let mut file = GzEncoder::new(Vec::new(), Compression::fast());
    file.write_all(content).unwrap();
    file.finish().unwrap()
}

/// The header of the certificate of [`GAP`], with a unit of 1.
fn header() -> Vec<u8> {
    [&b"pmedian certificate 1\n"[..], &[6, 4, 0xfa, 6, 0, 0, 0]].concat()
}

#[test]
fn an_optimum_that_needed_branching_is_certified() {
    let lab = solved();
    assert_eq!(result(&lab.path("run"))["certified"], true);
    let ran = lab.pmedian(&["verify", "run", "--require-optimal"]).exits(0).says("the solution is optimal");
    assert!(!ran.stdout.contains("not certified"));
    fs::remove_file(lab.path(CERTIFICATE)).unwrap();
    lab.pmedian(&["verify", "run", "--require-optimal"]).exits(1).says("has lost its certificate.gz");
}

#[test]
fn infeasibility_and_the_bound_of_a_stopped_run_are_certified() {
    let lab = Lab::new("");
    lab.pmedian(&["solve", "line.tsp", "-p", "1", "--max-distance", "2", "--certificate", "--output", "few"]).exits(3);
    lab.pmedian(&["verify", "few"]).exits(0).says("certified      there is no solution");
    lab.pmedian(&["generate", "rw", "-n", "200", "-o", "rw.csv"]).exits(0);
    lab.pmedian(&["solve", "rw.csv", "-p", "10", "--time-limit", "0.5", "--certificate", "--output", "run"]).exits(0);
    let ran = lab.pmedian(&["verify", "run"]).exits(0).says("reported as time_limit").says("the gap is at most");
    assert!(!ran.stdout.contains("not certified"));
}

#[test]
fn what_cannot_be_certified_is_refused_before_the_solve() {
    let lab = Lab::new("[solver]\ncertificate = true\nmethod = \"f3\"\n[[instances]]\npath = \"line.tsp\"\np = 2");
    let solve = ["solve", "line.tsp", "-p", "2", "--certificate"];
    lab.pmedian(&solve).exits(2).says("add `--output RUN_DIR`");
    lab.pmedian(&[&solve[..], &["--output", "run", "--method", "zebra"]].concat()).exits(2).says("`zebra` cannot take");
    lab.run(&[]).exits(2).says("`f3` cannot take the option `certificate`");
    assert!(!lab.path("run").exists() && !lab.path("out").exists());
}

#[test]
fn an_experiment_shows_which_of_its_results_are_certified() {
    let lab = Lab::finished("[sweep]\ncertificate = [false, true]\n[[instances]]\npath = \"line.tsp\"\np = 2");
    assert_eq!(lab.column("certified"), ["false", "true"]);
    lab.report(&["--table", "runs"]).exits(0).says("certified").says("yes");
    let summary = rows(&lab.report(&["--table", "summary", "--format", "csv"]).exits(0).stdout);
    assert_eq!([&summary[0]["certified"], &summary[1]["certified"]], ["0", "1"]);
}

#[test]
fn a_certificate_that_is_damaged_or_too_weak_is_a_rejection() {
    let lab = solved();
    let file = fs::read(lab.path(CERTIFICATE)).unwrap();
    let mut content = Vec::new();
    GzDecoder::new(&file[..]).read_to_end(&mut content).unwrap();
    let files = [
        (file[..file.len() / 2].to_vec(), "it cannot be read"),
        (content.clone(), "it cannot be read"),
        (compressed(&content[..content.len() - 1]), "it cannot be read"),
        (compressed(&[header(), b"E".to_vec()].concat()), "its certificate proves only a bound of 0"),
    ];
    for (file, cause) in files {
        lab.write(CERTIFICATE, file);
        lab.pmedian(&["verify", "run"]).exits(1).says("REJECTED").says(cause);
    }
}

#[test]
fn a_huge_certificate_is_rejected_under_a_memory_cap() {
    let (lab, endless) = (solved(), [0xff, 0xff, 0xff, 0xff, 0x7f]);
    // Each file is its start, and then 64 MiB of one pattern.
    let files: [(Vec<u8>, &[u8], &str); 5] = [
        (Vec::new(), &[0], "no known kind"),
        (Vec::new(), b"S\0", "too deep"),
        (Vec::new(), b"C\0\0", "nested too deeply"),
        ([&b"L\0\0\x01\0"[..], &endless].concat(), &[0], "too much memory"),
        ([&b"L\0\0"[..], &endless].concat(), &[0], "too much memory"),
    ];
    for (start, pattern, cause) in files {
        lab.write(CERTIFICATE, compressed(&[header(), start, pattern.repeat((64 << 20) / pattern.len())].concat()));
        limited(&lab, "export RAYON_NUM_THREADS=2; ulimit -v 1000000", "verify run").exits(1).says(cause);
    }
}

#[test]
fn a_disk_that_is_too_small_for_the_certificate_loses_no_result() {
    let lab = Lab::new("");
    lab.pmedian(&["generate", "rw", "-n", "120", "-o", "rw.csv"]).exits(0);
    let ran = limited(&lab, "ulimit -f 200", "solve rw.csv -p 6 --threads 1 --certificate --output run").exits(1);
    ran.says("optimal").says("there is no certificate: cannot write");
    assert!(result(&lab.path("run"))["certified"].is_null());
    assert!(lab.list("run").iter().all(|file| !file.to_string_lossy().contains("certificate.gz")));
    lab.pmedian(&["verify", "run"]).exits(0);
}
