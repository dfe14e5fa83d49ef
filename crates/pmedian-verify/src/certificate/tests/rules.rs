//! One tight proof for each rule, and one file for each way to break the format.

use pmedian_instance::{Instance, Metric, Point, Question, Rounding, SiteId};

use super::{Flaw, assemble, bound_of, bound_of_file, compressed, exhaustive};

const NO: f64 = f64::INFINITY;
/// A unit of 2⁻⁴⁰, no radius, no groups and no replacements.
const PLAIN: &str = "930 0. 0 []";

fn matrix<const SITES: usize>(rows: &[[f64; SITES]]) -> Instance {
    Instance::from_matrix(rows.len(), SITES, rows.concat()).unwrap()
}

/// Each client is near two of three sites. Half of every site would serve them all, but one site leaves a client out.
fn triangle(far: f64) -> Instance {
    matrix(&[[0.0, 0.0, far], [far, 0.0, 0.0], [0.0, far, 0.0]])
}

fn with_opening_costs(instance: Instance, costs: &[f64]) -> Instance {
    instance.with_question(Question::median().with_opening_costs(costs.to_vec())).unwrap()
}

fn bound(instance: &Instance, p: Option<usize>, proof: &str) -> f64 {
    bound_of(instance, p, &format!("{PLAIN} {proof}")).unwrap()
}

fn broken_rule(result: Result<f64, Flaw>) -> &'static str {
    match result {
        Err(Flaw::Invalid { rule, .. }) => rule,
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_cut_closes_the_gap_of_an_odd_cycle() {
    let instance = with_opening_costs(triangle(9.5), &[4.0; 3]);
    assert_eq!(bound(&instance, None, "L [0 1 2] 2. 2. 2. [] 0"), 6.0);
    let sets = "3 0 [0 1] 1 [1 2] 2 [0 2] []";
    assert_eq!(bound(&instance, None, &format!("L [0 1 2] 4. 4. 4. [] 1 0 {sets} 4. 0")), 8.0);
    // A later relaxation can refer to the cut, but not from the other child of a branch.
    let (fix, again) = (format!("F [] [] 1 0 {sets} 0. 0 [] []"), "L [0 1 2] 4. 4. 4. [] 1 1 4. 0");
    assert_eq!(bound(&instance, None, &format!("{fix} {again}")), 8.0);
    let sibling = bound_of(&instance, None, &format!("{PLAIN} S 0 {fix} {again} {again}"));
    assert_eq!(broken_rule(sibling), "a number is out of range");
}

#[test]
fn a_fixing_counts_the_solutions_that_it_removes() {
    let instance = matrix(&[[1.0, 5.0, 7.5], [2.0, 1.0, 4.0]]);
    assert_eq!(bound(&instance, Some(1), "F [0 1] 9. 9. [] 0 [1 2] [] E"), 3.0);
    assert_eq!(bound(&instance, Some(1), "F [0 1] 9. 9. [] 0 [0] [] S 1 E E"), 3.0);
    assert_eq!(bound(&instance, Some(1), "F [] [] 0 [0] [] S 1 E E"), 0.0);
}

#[test]
fn a_ball_lets_a_multiplier_exceed_the_costs_outside_it() {
    let instance = matrix(&[[0.0, 0.0, 3.5], [6.0, 6.0, 0.0]]);
    let relaxation = "L [0 1] 6. 6. [] 0";
    assert_eq!(bound(&instance, Some(1), relaxation), 3.5);
    assert_eq!(bound(&instance, Some(1), &format!("B 0 0. {relaxation} E")), 3.5);
    assert_eq!(bound(&instance, Some(1), "B 0 0. L [0 1] 6. 6. [] 0 F [] [] 0 [] [] E"), 3.5);
}

#[test]
fn a_ball_beyond_a_clients_limit_or_its_fallback_cost_leaves_that_cost() {
    let question = Question::median().with_unserved_cost(1.0);
    let instance = matrix(&[[2.0], [0.0]]).with_question(question.clone()).unwrap();
    assert_eq!(bound(&instance, Some(1), "B 0 2. E E"), 1.0);
    // The first client could use the second site, which the optimum closes.
    let instance = matrix(&[[3.0, 0.0], [0.0, 9.0]]).with_weights(vec![1.0, 9.0]).unwrap();
    let instance = instance.with_question(question).unwrap();
    assert_eq!(bound(&instance, Some(1), "B 0 3. S 0 E E E"), 1.0);
    assert_eq!(bound(&instance, Some(1), "M 2. B 0 3. S 0 E E E"), 1.0);
}

#[test]
fn a_cover_shows_infeasibility_only_if_it_needs_more_sites_than_may_open() {
    let proof = "C [0 1 2] [] L [0 1 2] 0.5 0.5 0.5 [] 0";
    assert_eq!([1, 2].map(|p| bound(&triangle(NO), Some(p), proof)), [f64::INFINITY, 0.0]);
    assert_eq!(bound(&triangle(NO), Some(2), &format!("C [0 1 2] [] {}", exhaustive(&[0, 1, 2]))), 0.0);
}

#[test]
fn islands_and_their_knapsack_close_a_gap_that_a_dual_of_the_count_leaves() {
    // Each island costs 9 with no site, 8 with one and 0 with two, so three sites cost 8, and the dual gives 4.5.
    let row = |island: usize, site: usize| std::array::from_fn(|at| if at == 2 * island + site { 0.0 } else { 50.5 });
    let instance = matrix::<4>(&[row(0, 0), row(0, 1), row(1, 0), row(1, 1)]);
    let queries = |sites: &[usize]| format!("2 0 0 0. 0. E 1 1 0. 0. {}", exhaustive(sites));
    let islands = |window: &str| {
        let (first, second) = (queries(&[0, 1]), queries(&[2, 3]));
        format!("I [0 1 2 3] 8. 8. 8. 8. 2 [0 1] [0 1] [2 3] [2 3] {first} {second} 1. 0. {window}")
    };
    assert_eq!(["0.", "3.", "99."].map(|window| bound(&instance, Some(3), &islands(window))), [1.0, 4.0, 8.0]);
}

#[test]
fn a_client_of_an_island_pays_at_most_its_multiplier_unless_that_is_infinite_and_it_has_no_other_site() {
    let one_site = |multiplier: &str| format!("I [0] {multiplier} 1 [0] [0] 1 1 1 0. 0. E 0. 0. 9.");
    assert_eq!(["2.", "4.", "inf"].map(|it| bound(&matrix(&[[3.5]]), Some(1), &one_site(it))), [2.0, 3.5, 3.5]);
    let served_outside = "I [0 1] inf inf 1 [0] [0] 1 1 1 0. 0. E 0. 0. 9.";
    assert_eq!(bound(&matrix(&[[NO, 1.0], [0.0, NO]]), Some(2), served_outside), 1.0);
}

#[test]
fn zones_pay_their_parts_of_a_site_and_the_node_pays_what_is_left() {
    // Each client saves 8 at a site of its own, and one site may open.
    let instance = matrix(&[[0.0, 8.5], [8.5, 0.0]]);
    let zone = |at: usize, part: &str| format!("[{at}] [{at}] {part} 0. {}", exhaustive(&[at]));
    let zones = |part: &str| format!("Z [0 1] 8. 8. 2 {} {}", zone(0, part), zone(1, part));
    assert_eq!(["3.", "8.", "10."].map(|part| bound(&instance, Some(1), &zones(part))), [3.0, 8.0, 6.0]);
    // A site that the zone lacks is dualised, as are all sites of a client in no zone.
    assert_eq!(bound(&instance, Some(2), "Z [0 1] 8. 8. 1 [0] [] E"), 0.0);
    let twice = bound_of(&instance, Some(1), &format!("{PLAIN} Z [0] 8. 2 [0] [] E [0] [] E"));
    assert_eq!(broken_rule(twice), "a client is in two zones");
}

#[test]
fn the_dynamic_program_reaches_the_optimum_or_its_limit_or_the_bound_of_a_site_that_is_left_out() {
    let instance = with_opening_costs(triangle(9.5), &[4.0; 3]);
    let step = |rest: &str| format!("D [0 1 2] 9. 9. 9. [0 1 2] 2. 2. 2. 0. 0. {rest}");
    assert_eq!(bound(&instance, None, &step("3 2 0 1 0 9.")), 8.0);
    assert_eq!(bound(&instance, None, &step("3 2 0 1 2 2 9. 1 9. 9.")), 8.0);
    assert_eq!(bound(&instance, Some(3), &step("3 2 0 1 0 9.")), 12.0);
    assert_eq!(bound(&instance, None, &step("3 2 0 1 0 1.")), 7.0);
    assert_eq!(bound(&instance, None, &step("2 2 0 0 9.")), 6.0);
    // Each λ is lowered to its radius, which the clients then pay in place of opening a site.
    assert_eq!(bound(&instance, None, "D [0 1 2] 1. 1. 1. [0 1 2] 2. 2. 2. 0. 0. 3 2 0 1 0 9."), 3.0);
    // No solution of two sites has at most one.
    assert_eq!(bound(&instance, Some(2), &format!("K 1 {} {}", step("0 0 0."), step("3 2 0 1 0 9."))), 8.0);
    let twice = bound_of(&instance, None, &format!("{PLAIN} {}", step("3 2 0 2 0 9.")));
    assert_eq!(broken_rule(twice), "a site is twice in an order");

    let wide = Instance::from_matrix(1, 300, (0..300).map(f64::from).collect()).unwrap();
    let order: String = (0..300).map(|site| format!("{site} ")).collect();
    let too_many = bound_of(&wide, Some(1), &format!("{PLAIN} D [0] 400. [0] 0. 0. 0. 300 {order} 0 9."));
    assert_eq!(broken_rule(too_many), "a client has too many costs under its radius");
}

#[test]
fn a_ball_does_not_widen_a_limit() {
    let instance = matrix(&[[5.0, 0.0], [0.0, 5.0]]).with_question(Question::coverage(2.0)).unwrap();
    assert_eq!(bound(&instance, Some(1), "S 0 B 0 5. E E E"), 1.0);
}

#[test]
fn a_pair_counts_if_only_the_rounding_of_its_cost_brings_it_under_the_multiplier() {
    assert_eq!(bound_of(&matrix(&[[1.5], [1.5]]), Some(1), "890 0. 1 0 [1] [] L [0] 3. [] 0"), Ok(2.0));
}

#[test]
fn whole_costs_round_a_bound_up_to_their_divisor_and_real_ones_do_not() {
    let bound_with = |far: f64| bound(&matrix(&[[0.0, far], [far, 0.0]]), Some(1), "L [0 1] 0.25 0.25 [] 0");
    assert_eq!([bound_with(6.0), bound_with(6.5)], [6.0, 0.25]);
    // From 2⁵³ on, a weight times a distance is rounded, and need not be a multiple of the weight.
    let points = [0.0, 999_999_999_999_999.0].map(|x| Point { x, y: 0.0 });
    let instance = Instance::from_points(points.into(), None, Metric::Euclidean(Rounding::Round)).unwrap();
    let instance = instance.with_weights(vec![1e6 + 1.0; 2]).unwrap();
    let cost = (1e6 + 1.0) * instance.cost(pmedian_instance::ClientId::new(0), SiteId::new(1)).unwrap();
    let exact = |bits: usize| bound_of(&instance, Some(1), &format!("{bits} 0. 0 [] S 0 E E")).unwrap();
    assert_eq!(exact(890), cost);
    // A cost of 2⁵³ or more is left out of the divisor, so the bound must not be rounded up beyond that.
    let large = matrix(&[[1e15, 1e15], [3e14, 1e15]]).with_weights(vec![7.0, 35.0]).unwrap();
    assert_eq!(bound(&large, Some(1), "S 0 E E"), 1.75e16);
}

#[test]
fn each_false_reduction_is_rejected_with_its_cause() {
    let instance = with_opening_costs(
        matrix(&[[1.0, 1.0, 1.0, 0.0], [1.0, 1.0, 1.0, 0.0], [2.0, 2.0, 2.0, 3.0]]),
        &[1.0, 1.0, 2.0, 1.0],
    );
    let header = |p, reductions: &str| bound_of(&instance, p, &format!("930 0. {reductions} E"));
    assert_eq!(header(None, "1 0 [1] [1 2] 0 0"), Ok(2.0));
    assert_eq!(broken_rule(header(None, "1 0 [2] []")), "the clients of a group differ");
    assert_eq!(broken_rule(header(None, "2 0 [1] 1 [] []")), "a client is in two groups");
    assert_eq!(broken_rule(header(None, "1 0 [0] []")), "a client is in two groups");
    assert_eq!(broken_rule(header(None, "0 [3] 0")), "a replacement costs some client more");
    assert_eq!(broken_rule(header(None, "0 [0] 2")), "a replacement costs more to open");
    assert_eq!(broken_rule(header(None, "0 [0 1] 1 0")), "a replacement is itself replaced");
    assert_eq!(broken_rule(header(Some(3), "0 [1] 0")), "the replacements leave too few sites");

    let proof = |proof: &str| broken_rule(bound_of(&triangle(NO), Some(2), &format!("{PLAIN} {proof}")));
    assert_eq!(proof("S 0 E C [0] [1] 0 E"), "a replacement involves a fixed site");
    assert_eq!(proof("I [] 2 [0] [0] [0] [1] 0 0 0. 0. 0."), "a client is in two islands");
    assert_eq!(proof("I [] 2 [0] [0] [1] [0] 0 0 0. 0. 0."), "a site is in two islands");
}

#[test]
fn each_breach_of_the_format_is_rejected_with_its_cause() {
    let instance = triangle(9.0);
    let proof = |proof: &str| bound_of(&instance, Some(1), &format!("{PLAIN} {proof}"));
    let content = |content: &[u8]| bound_of_file(&instance, Some(1), &compressed(content));
    assert_eq!(broken_rule(content(b"pmedian certificate 2\n")), "it is no certificate of format 1");
    assert_eq!(broken_rule(content(&assemble("3 4 930 0. 0 [] E"))), "it is for another instance");
    assert_eq!(broken_rule(content(&[assemble(""), vec![0x80; 10]].concat())), "a number is too long");
    assert_eq!(broken_rule(proof("X")), "a step is of no known kind");
    assert_eq!(broken_rule(proof("E E")), "something follows the proof");
    for out_of_range in ["S 3 E E", "L [1 3] 0. 0. [] 0", "L [] [] 1 0 0 [] 1. 1 0 0 1."] {
        assert_eq!(broken_rule(proof(out_of_range)), "a number is out of range");
    }
    for real in ["-1.", "NaN"] {
        assert_eq!(broken_rule(proof(&format!("L [0] {real} [] 0"))), "a real is negative or not a number");
    }
    assert_eq!(broken_rule(proof(&("C [] [] ".repeat(5) + "E"))), "its proofs are nested too deeply");
    assert_eq!(broken_rule(proof(&("R [] [] ".repeat(1100) + "E"))), "its tree is too deep");
    assert!(matches!(proof("S 0 E"), Err(Flaw::Unreadable(_))), "a child is missing");

    let mut file = compressed(&assemble(&format!("3 3 {PLAIN} E")));
    assert_eq!(bound_of_file(&instance, Some(1), &file), Ok(0.0));
    let checksum = file.len() - 8;
    file[checksum] ^= 1;
    assert!(matches!(bound_of_file(&instance, Some(1), &file), Err(Flaw::Unreadable(_))));
}

#[test]
fn a_relaxation_that_would_fill_the_memory_is_rejected() {
    let cut = format!("0 1000 {} [] 0. 0", "0 [0 1 2] ".repeat(1000));
    let text = format!("{PLAIN} F [] [] 1 {cut} [] [] L [] [] 2000 {}", "1 0. 0 ".repeat(2000));
    assert_eq!(broken_rule(bound_of(&triangle(9.0), Some(1), &text)), "it takes too much memory");
}

#[test]
fn an_overflow_ends_the_check() {
    use crate::fixed::{Units, without_overflow};
    let [large, one] = [Units(i128::MAX - 1), Units(1)];
    assert_eq!(without_overflow(|| large + one), Some(Units::INFINITE));
    assert_eq!(without_overflow(|| large + large), None);
    assert_eq!(without_overflow(|| Units::ZERO - large - large), None);
    assert_eq!(without_overflow(|| large * 2), None);
}

#[test]
fn doubles_are_converted_to_the_safe_side() {
    use crate::fixed::{Scale, Units};
    let scale = Scale::new(2);
    assert_eq!([0.0, 5e-324, 0.24, 0.25, 1.9, 1e300].map(|it| scale.floor(it).0), [0, 0, 0, 1, 7, Units::LARGEST.0]);
    assert_eq!(scale.floor(2f64.powi(60) + 256.0), Units((1 << 62) + 1024));
    assert_eq!(scale.at_most(Units((1 << 62) - 1)), 2f64.powi(60).next_down());
    assert_eq!(scale.at_least(Units((1 << 62) + 1)), 2f64.powi(60).next_up());
}
