//! The script behind `make instances`, against a server on this machine.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::process::Command;
use std::sync::mpsc::{self, Receiver};
use std::thread;

use crate::data::public;
use crate::support::*;

const SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/fetch-instances.sh");
const TABLE: &str = include_str!("../../scripts/instances.tsv");
const GRAPH: &str = "3 2 1\n1 2 5\n2 3 4\n";

/// Serves `files`. Gives its address, and the paths that it is asked for.
fn serve(files: HashMap<String, Vec<u8>>) -> (String, Receiver<String>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (address, (asked, requests)) = (format!("http://{}", listener.local_addr().unwrap()), mpsc::channel());
    thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let head: Vec<_> =
                BufReader::new(&stream).lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
            let path = head[0].split(' ').nth(1).unwrap();
            let _ = asked.send(path.to_owned());
            let (status, body) = files.get(path).map_or(("404 Not Found", &[][..]), |body| ("200 OK", body));
            write!(stream, "HTTP/1.0 {status}\r\nContent-Length: {}\r\n\r\n", body.len()).unwrap();
            stream.write_all(body).unwrap();
        }
    });
    (address, requests)
}

fn fetch(folder: &Folder, only: &[&str]) -> Option<Ran> {
    if ["curl", "wget"].iter().all(|tool| Command::new(tool).arg("--version").output().is_err()) {
        eprintln!("skipped: neither curl nor wget is installed");
        return None;
    }
    let mut command = Command::new(SCRIPT);
    command
        .args([PMEDIAN, "table.tsv", "instances"])
        .args(only)
        .current_dir(folder.path(""))
        .env("no_proxy", "127.0.0.1");
    Some(command.output().unwrap().into())
}

#[test]
fn a_download_is_kept_only_if_it_parses_to_the_right_instance() {
    let (address, requests) = serve(HashMap::from([
        ("/respaced.gz".to_owned(), gzip(GRAPH.replace('\n', " \r\n"))),
        ("/altered".to_owned(), GRAPH.replace('5', "6").into_bytes()),
        ("/page".to_owned(), b"<html>Moved</html>".to_vec()),
    ]));
    let folder = Folder::with(&[("graph.txt", GRAPH)]);
    let dry_run = folder.run("solve graph.txt --dry-run").stdout;
    let sum = dry_run.trim_end().rsplit(' ').next().unwrap();
    let rows = format!(
        "# path\nset/good.txt\t{sum}\t{address}/gone {address}/respaced.gz\nset/bad.txt\t{sum}\t{address}/altered {address}/page\n"
    );
    folder.write("table.tsv", rows);

    let Some(ran) = fetch(&folder, &[]) else { return };
    ran.ends_with(1, &["/altered: this is not the instance", "could not get: bad"]);
    assert_eq!(folder.text("instances/set/good.txt"), GRAPH.replace('\n', " \r\n"));
    assert!(!folder.path("instances/set/bad.txt").exists());
    assert_eq!(std::fs::read_dir(folder.path("instances")).unwrap().count(), 1);
    assert_eq!(requests.try_iter().count(), 4);

    fetch(&folder, &["good"]).unwrap().ends_with(0, &[]);
    assert_eq!(requests.try_iter().count(), 0, "a file that is right is not fetched again");
    fetch(&folder, &["nonesuch"]).unwrap().ends_with(2, &["no instance called nonesuch"]);
}

#[test]
#[ignore = "needs the public instances: run `make test-published`"]
fn the_shipped_checksums_are_those_of_the_published_files() {
    let rows: Vec<Vec<_>> =
        TABLE.lines().filter(|row| !row.starts_with('#')).map(|row| row.split('\t').collect()).collect();
    let (address, _requests) =
        serve(rows.iter().map(|row| (format!("/{}", row[0]), std::fs::read(public(row[0])).unwrap())).collect());
    let local: String = rows.iter().map(|row| format!("{0}\t{1}\t{address}/{0}\n", row[0], row[1])).collect();
    let Some(ran) = fetch(&Folder::with(&[("table.tsv", &local)]), &[]) else { return };
    ran.ends_with(0, &[]);
    assert_says(&ran.stdout, &["69 instances are ready"]);
}
