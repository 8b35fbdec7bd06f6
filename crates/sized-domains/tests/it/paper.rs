//! The two examples that the paper works out, and the merge sort that it leaves open.

use dashu_int::IBig;
use recurra_pcfc_sizeorder::simplify::simplify;
use recurra_recurrence::Evaluator;
use recurra_sized_domains::{Denotations, Extent};
use rstest::rstest;

use crate::{model, position, read, term};

#[test]
fn exponentiation_costs_three_for_each_halving() {
    let simplified = simplify(term(&read("../../fixtures/programs/paper/exp.pcf")));
    for program in [&simplified.raw, &simplified.tidy] {
        assert_eq!(model(program, "exp").system.to_string(), "T_exp(0) = 0\nT_exp(n) = 3 + T_exp(n/2)\n");
    }
}

#[rstest]
fn merge_sort_with_assumed_parts_has_the_papers_recurrences(
    #[values((0, 0), (1, 1), (4, 3), (2, 11), (1000, 0))] (c, d): (u64, u64),
) {
    let program = term(&read("../../fixtures/mergesort_assumed.pcf"));
    let system = model(&program, "sort").system;
    let mut equations = Evaluator::new(&system).with_constant("c", c.into()).with_constant("d", d.into());
    let mut denotations = Denotations::new(&program).with_constants(&[c, d]);
    let sort = denotations.definition(position(&program, "sort"));
    let mut costs = vec![0, 0];
    for n in 2..=256_usize {
        costs.push(7 + (c + d) * n as u64 + costs[n.div_ceil(2)] + costs[n / 2]);
    }
    for (n, cost) in (0..).zip(costs) {
        let length = denotations.number(n);
        let call = denotations.apply(sort, length);
        for (index, name, expected) in [(0, "T_sort", cost), (1, "S_sort", n)] {
            let component = denotations.project(call, index);
            assert_eq!(denotations.extent(component), Extent::Finite(expected.into()), "{name}({n})");
            assert_eq!(equations.call(name, &[n.into()]), Ok(IBig::from(expected)), "{name}({n})");
        }
    }
}

#[test]
fn a_real_merge_sort_reads_like_a_textbook() {
    let text = model(&term(&read("../../fixtures/mergesort.pcf")), "sort").system.to_string();
    let mut lines: Vec<&str> = text.lines().collect();
    lines.sort_by_key(|line| line.split('(').next());
    let expected = [
        "S1_divide(0) = 0",
        "S1_divide(n) = 1 + S2_divide(n - 1)",
        "S2_divide(0) = 0",
        "S2_divide(n) = S1_divide(n - 1)",
        "S_merge(0, m) = m",
        "S_merge(n, 0) = n",
        "S_merge(n, m) = 1 + max(S_merge(n - 1, m), S_merge(n, m - 1))",
        "S_sort(0) = 0",
        "S_sort(1) = 1",
        "S_sort(n) = S_merge(S_sort(S1_divide(n)), S_sort(S2_divide(n)))",
        "T_divide(0) = 0",
        "T_divide(n) = 4 + T_divide(n - 1)",
        "T_merge(0, m) = 2",
        "T_merge(n, 0) = 2",
        "T_merge(n, m) = 3 + max(T_merge(n - 1, m), T_merge(n, m - 1))",
        "T_sort(0) = 0",
        "T_sort(1) = 0",
        "T_sort(n) = 7 + T_divide(n) + T_sort(S1_divide(n)) + T_sort(S2_divide(n)) \
         + T_merge(S_sort(S1_divide(n)), S_sort(S2_divide(n)))",
    ];
    assert_eq!(lines, expected);
}
