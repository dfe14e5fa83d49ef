//! Results that were changed after the solve.

use serde_json::{Value as Json, json};

use crate::support::{LINE, Lab, json, line};

#[track_caller]
fn assert_rejected(lab: &Lab, cause: &str) {
    lab.pmedian(&["verify", "out"]).exits(1).says("REJECTED").says(cause);
}

#[test]
fn a_changed_site_objective_bound_or_problem_is_rejected() {
    let lab = Lab::finished(&line("2"));
    let path = lab.runs()[0].join("result.json");
    let honest = lab.read(&path);
    let changes = [
        (json!({ "open_sites": ["1", "2"] }), "the open sites cost 19, not 2"),
        (json!({ "open_sites": ["1", "9"] }), "no site \"9\""),
        (json!({ "open_sites": ["1", "3", "4"] }), "the number of open sites is 3"),
        (json!({ "objective": 1, "lower_bound": 1 }), "the open sites cost 2, not 1"),
        (json!({ "lower_bound": 3 }), "above the objective"),
        (json!({ "lower_bound": 1 }), "called optimal"),
        (json!({ "gap": 0.5 }), "its gap"),
        (json!({ "open_sites": ["1", "2"], "objective": 19, "lower_bound": 19 }), "the lower bound have changed"),
        (json!({ "status": "infeasible" }), "has a solution"),
        (json!({ "p": 3 }), "differ in their instance, its flags or p"),
        (json!({ "n": 5 }), "not the instance's"),
        (json!({ "objective": "two" }), "is damaged"),
    ];
    for (change, cause) in changes {
        lab.forge(0, change);
        assert_rejected(&lab, cause);
        lab.write(&path, &honest);
    }
    lab.pmedian(&["verify", "out"]).exits(0);
}

#[test]
fn a_changed_multiplier_is_rejected() {
    let lab = Lab::finished(&line("2"));
    let path = lab.runs()[0].join("multipliers.json");
    let honest = json(&path);
    let changed = |change: &dyn Fn(&mut Json)| {
        let mut stored = honest.clone();
        change(&mut stored);
        lab.write(&path, stored.to_string());
        &lab
    };
    let nudge =
        |stored: &mut Json| stored["multipliers"][2] = (stored["multipliers"][2].as_f64().unwrap() + 1e-9).into();
    assert_rejected(changed(&nudge), "have changed");
    assert_rejected(changed(&|stored| stored["lower_bound"] = json!(1)), "have changed");
    assert_rejected(changed(&|stored| stored["multipliers"] = json!([1, 1])), "2 multipliers for 4 clients");
    assert_rejected(changed(&|stored| stored["multipliers"][0] = Json::Null), "is damaged");
    changed(&|_| ()).pmedian(&["verify", "out"]).exits(0);
}

#[test]
fn a_changed_instance_is_rejected_even_if_it_can_no_longer_be_read() {
    let lab = Lab::finished(&line("2"));
    for changed in [LINE.replace("11 0", "11 0.1"), LINE.replace("11 0", "eleven")] {
        lab.write("line.tsp", changed);
        assert_rejected(&lab, "line.tsp has changed");
    }
}

#[test]
fn one_rejected_run_fails_its_experiment_and_the_rest_are_still_checked() {
    let lab = Lab::finished(&line("[1, 2, 4]"));
    lab.forge(0, json!({ "objective": 21 }));
    lab.pmedian(&["verify", "out"]).exits(1).says("3 results").says("1 rejected").says("line p=4: reported as optimal");
}
