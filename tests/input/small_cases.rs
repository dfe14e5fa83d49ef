//! Small cases that trip other tools, from the command line.

use crate::support::*;

fn solve(text: &str, flags: &str) -> Ran {
    Folder::with(&[("data", text)]).run(&format!("solve data --json {flags}"))
}

fn line(xs: &[u32]) -> String {
    xs.iter().fold("x,y\n".to_owned(), |text, x| format!("{text}{x},0\n"))
}

#[test]
fn far_points_on_a_line_are_all_served() {
    assert_eq!(solve(&line(&[0, 1, 10, 11]), "-p 1").optimum(), 20.0);
    assert_eq!(solve(&line(&[0, 1, 100]), "-p 1").optimum(), 100.0);
    assert_eq!(solve("x\n0\n1\n100\n", "-p 1").optimum(), 100.0);
}

#[test]
fn sites_already_open_count_toward_p() {
    assert_eq!(solve(&line(&[0, 1, 10]), "-p 1 --open 3").optimum(), 19.0);
    solve(&line(&[0, 1, 10]), "-p 1 --open 3,1").ends_with(2, &["2 sites are already open", "p = 1"]);
    solve(&line(&[0, 1, 10]), "-p 1 --open 4").ends_with(2, &["no site has the id \"4\""]);
    assert_eq!(solve("id,x,y\n\"a,b\",0,0\nc,1,0\nd,5,0\n", "-p 1 --open a,b").optimum(), 6.0);
}

#[test]
fn a_weight_is_the_same_as_repeated_points() {
    let folder = Folder::with(&[("data", "x,y,w\n0,0,3\n10,0,1\n")]);
    assert_says(
        &folder.run("solve data -p 1").stdout,
        &["total cost              10\n", "weighted mean distance  2.5"],
    );
    assert_eq!(solve(&line(&[0, 0, 0, 10]), "-p 1").optimum(), 10.0);
}

#[test]
fn identical_points_give_distinct_sites() {
    let ran = solve(&line(&[5, 5, 5]), "-p 2");
    assert_eq!(ran.optimum(), 0.0);
    assert!(ran.json()["open_sites"][1].is_string() && ran.json()["open_sites"][0] != ran.json()["open_sites"][1]);
}

#[test]
fn a_diagonal_need_not_be_zero() {
    assert_eq!(solve("1,0,0\n0,1,0\n0,0,1\n", "-p 2").optimum(), 0.0);
    assert_eq!(solve("1,0,0\n0,1,0\n0,0,1\n", "-p 1").optimum(), 1.0);
}

#[test]
fn a_repeated_edge_takes_its_last_cost() {
    assert_eq!(solve("2 2 1\n1 2 3\n2 1 7\n", "-q").optimum(), 7.0);
}

#[test]
fn nodes_without_an_edge_each_need_a_site() {
    solve("2 0 1\n", "-p 1").ends_with(3, &["more sites are needed"]);
    assert_eq!(solve("2 0 1\n", "-p 2").optimum(), 0.0);
}

#[test]
fn a_missing_pair_is_neither_free_nor_merely_dear() {
    assert_eq!(solve("client,site,cost\na,s,1\na,t,1e12\nb,t,5\n", "-p 1").optimum(), 1e12 + 5.0);
}

#[test]
fn the_result_says_which_rounding_applied() {
    for (rule, cost) in [("floor", 2.0), ("round", 3.0), ("ceil", 3.0), ("exact", 8f64.sqrt())] {
        let ran = solve("x,y\n0,0\n2,2\n", &format!("-p 1 --distance {rule}"));
        assert_eq!((ran.optimum(), ran.json()["distance"].as_str()), (cost, Some(rule)));
    }
}

#[test]
fn capacities_are_a_warning_even_when_quiet() {
    solve("x,y,Capacity\n0,0,5\n", "-p 1 -q").ends_with(0, &["warning", "capacities are not modelled"]);
    solve(",S1,S2\na,1,2\ncapacity,9,9\n", "-p 1 -q").ends_with(0, &["warning", "capacities are not modelled"]);
}

#[test]
fn no_time_gives_no_proof_and_still_the_nearest_sites() {
    let folder = Folder::with(&[]);
    folder.run("generate rw -n 100 -o rw.csv").ends_with(0, &[]);
    let result = folder.run("solve rw.csv -p 5 --time-limit 0 --json --assignments out.csv").json();
    assert_eq!(result["status"], "time_limit");
    let open = result["open_sites"].as_array().unwrap();
    let cells = |name| -> Vec<Vec<String>> {
        folder.text(name).lines().skip(1).map(|row| row.split(',').map(str::to_owned).collect()).collect()
    };
    let (pairs, served) = (cells("rw.csv"), cells("out.csv"));
    assert_eq!(served.len(), 100);
    for row in served {
        let costs = pairs.iter().filter(|pair| pair[0] == row[0] && open.iter().any(|site| *site == pair[1]));
        assert_eq!(costs.map(|pair| pair[2].parse::<u32>().unwrap()).min(), row[2].parse().ok());
    }
}
