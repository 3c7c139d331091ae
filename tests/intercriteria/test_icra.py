import json
from itertools import combinations

import numpy as np
import pytest
from support import EXAMPLES

import wfjax
from wfjax.intercriteria import counts
from wfjax.intercriteria.scale import label_of

ITERATIONS, SECONDS = EXAMPLES / "paper_iterations.csv", EXAMPLES / "paper_seconds.csv"


@pytest.mark.parametrize(
    ("table", "mu", "nu"),
    [
        (ITERATIONS, [0.76, 0.78, 0.60, 0.71, 0.64, 0.62], [0.20, 0.17, 0.35, 0.26, 0.34, 0.34]),
        (SECONDS, [0.77, 0.83, 0.71, 0.79, 0.67, 0.73], [0.23, 0.17, 0.29, 0.21, 0.33, 0.27]),
    ],
)
def test_tables_7_8_13_and_14_follow_from_tables_3_and_4(table, mu, nu):
    pairs = wfjax.icra(table).pairs
    assert [round(pair.mu, 2) for pair in pairs] == mu
    assert [round(pair.nu, 2) for pair in pairs] == nu


def test_pi_is_never_a_negative_zero():
    assert {str(pair.pi) for pair in wfjax.icra(SECONDS).pairs} == {"0.0"}


def test_labels_come_from_the_exact_fraction():
    assert wfjax.icra(SECONDS).pairs[4].label == "dissonance"
    assert [label_of(mu) for mu in (0, 0.5, 0.75, 0.76, 1)] == [
        "strong negative consonance",
        "strong dissonance",
        "weak dissonance",
        "weak positive consonance",
        "strong positive consonance",
    ]


def test_every_variant_and_method_matches_icradata(shared):
    for case in json.loads((shared / "icra" / "cases.json").read_text()):
        analysis = wfjax.icra(case["input"], method=case["method"], variant=case["variant"], transpose=True)
        np.testing.assert_allclose([analysis.mu, analysis.nu], [case["mu"], case["nu"]], 0, 1e-12, err_msg=case["name"])


@pytest.mark.parametrize(
    ("file", "name"), [("saved.txt", "signed-mu-biased"), ("saved_average.txt", "average-mu-biased")]
)
def test_icradatas_files_open_with_their_settings(shared, file, name):
    case = next(case for case in json.loads((shared / "icra" / "cases.json").read_text()) if case["name"] == name)
    np.testing.assert_allclose(wfjax.icra(shared / "icra" / file).mu, case["mu"], 0, 1e-12)


@pytest.mark.parametrize(
    "text",
    [
        "#icradata 0 1 1 1 0 0\r\nx;p;q;r\r\ncost;1;2,5;3\r\ntime;3;1;2\r\n",
        "#icradata 0 1 1 0 0 0 2\nx,p,q,r\ncost,1,2.5,3\ntime,3,1,2\n",
        "#icradata 0 1 1 1 1 0\nx\tcost\ttime\np\t1\t3\nq\t2.5\t1\nr\t3\t2\n",
        "#rownames: cost,time\n1;2,5;3\n3;1;2\n",
    ],
)
def test_both_lines_of_icradata_open(text, tmp_path):
    (tmp_path / "saved.txt").write_text(text, newline="")
    assert wfjax.icra(tmp_path / "saved.txt") == wfjax.icra({"cost": [1, 2.5, 3], "time": [3, 1, 2]})


@pytest.mark.parametrize("sorting_from", [2, 1000])
def test_counts_equal_brute_force_with_ties_and_gaps(sorting_from, monkeypatch):
    monkeypatch.setattr(counts, "SORTING_OBJECTS", sorting_from)
    values = np.random.default_rng(1).choice([1, 2, 3, 4, np.nan], (40, 4))
    found = counts.count(values)
    for a, b in combinations(range(4), 2):
        signs = [tuple(np.sign(x - y)[[a, b]]) for x, y in combinations(values, 2)]
        expected = [sum(map(signs.count, kinds)) for kinds in ([(1, 1), (-1, -1)], [(1, -1), (-1, 1)], [(0, 0)])]
        assert [part[a, b] for part in found] == [*expected, np.isfinite(signs).all(1).sum()]


def test_thresholds_give_the_verdict():
    assert wfjax.icra(ITERATIONS).pairs[0].verdict == "positive consonance"
    assert wfjax.icra(ITERATIONS, alpha=0.8).pairs[0].verdict == "dissonance"


def test_cells_that_are_not_numbers_are_named(tmp_path):
    (table := tmp_path / "t.csv").write_text("run,a,b\np,1,n/a\nq,,2\nr,3,3\ns,4,5\n")
    with pytest.raises(wfjax.InputError, match=r"(?s)cell C2: 'n/a' stands for no value.*cell B3: is empty"):
        wfjax.icra(table)
    table.write_text(table.read_text().replace("n/a", "1"))
    assert wfjax.icra(table, skip_missing=True).pairs[0].mu == 1


def test_resampling_is_seeded_and_pairs_no_object_with_itself():
    rising = list(range(12))
    table = {"up": rising, "down": rising[::-1], "noise": np.random.default_rng(0).permutation(12)}
    analysis = wfjax.icra(table, resamples=200, seed=1)
    opposed, unrelated = analysis.pairs[:2]
    assert analysis == wfjax.icra(table, resamples=200, seed=1) != wfjax.icra(table, resamples=200, seed=2)
    assert (opposed.mu_high, opposed.nu_low, opposed.p_value) == (0, 1, 1 / 201)
    assert unrelated.mu_low < unrelated.mu < unrelated.mu_high
    assert unrelated.p_value > 0.05


def test_names_stay_text_in_exports(tmp_path):
    analysis = wfjax.icra({"50%_a": [1, 2], "=$x$": [2, 1]})
    for suffix in "tex", "csv", "json":
        wfjax.write_analysis(analysis, tmp_path / f"a.{suffix}")
    assert r"50\%\_a & =\$x\$" in (tmp_path / "a.tex").read_text()
    assert "50%_a,'=$x$,0,1" in (tmp_path / "a.csv").read_text()
    assert json.loads((tmp_path / "a.json").read_text()) == analysis.to_dict()
