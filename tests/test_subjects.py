"""The subject is the unit of every mean, error, range and test."""

import itertools
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from examples import with_scores
from scipy import stats

import ucg

PATH = ucg.Graph([0, 1], [1, 2])


def compared(scores, groups, subjects=None, **keywords):
    subjects = subjects if subjects is None else dict(enumerate(subjects))
    ensemble, measure = with_scores(scores, groups=dict(enumerate(groups)), subjects=subjects)
    return ucg.differences(ensemble, measure, seed=0, **{"permutations": 999} | keywords)


def test_means_errors_and_chances_count_each_subject_once():
    scores, subjects = np.random.default_rng(0).random((9, 4)), list("aaaaabccd")
    ensemble, measure = with_scores(scores, subjects=dict(enumerate(subjects)))
    ranking = pickle.loads(pickle.dumps(ucg.ranking(ensemble, measure)))
    means = pd.DataFrame(scores).groupby(subjects).mean()
    for found in (ranking.scores, ucg.expected(ensemble, measure)):
        right = [means.mean(), means.sem(), means.std()]
        np.testing.assert_allclose([found.values[:4], found.stderr[:4], found.spread[:4]], right)
    is_first = pd.DataFrame(scores == scores.max(axis=1, keepdims=True))
    np.testing.assert_allclose(
        ranking.chance_in_top(1)[:4], is_first.groupby(subjects).mean().mean()
    )
    assert ranking.samples.iloc[:, :4].to_numpy().tolist() == scores.tolist()
    assert "from 9 networks of 4 subjects" in repr(ranking)
    assert ensemble.to_graph().to_pandas().probability[0] == pytest.approx(1 / 20)


def test_ranges_cut_off_subjects_and_not_scans():
    """Of 39 subjects, one may be cut from each end: all five scans of the lowest."""
    scores = np.r_[np.arange(5) / 10, 1:39][:, None] + 1
    ensemble, measure = with_scores(scores, subjects=dict(enumerate([0] * 5 + [*range(1, 39)])))
    row = ucg.ranking(ensemble, measure).to_frame().loc[0]
    assert (row.score_from, row.score_to) == (2, 38)


def test_two_people_with_many_scans_get_the_level_that_two_allow():
    ensemble = ucg.Ensemble({f"sub-{who}_ses-{n}": PATH for who in "AB" for n in range(30)})
    with pytest.warns(UserWarning, match="With 2 subjects, .* only 33%, not 90%"):
        ax = ucg.ranking(ensemble, "degree").plot(1)
    assert "33% of further subjects" in ax.get_xlabel()


def unequal(random):
    scores = random.normal(size=(40, 1500)) * np.r_[[3] * 8, [1] * 32][:, None]
    return scores, "a" * 8 + "b" * 32, None


def repeated(random):
    subjects = np.repeat(range(24), np.r_[[8] * 4, [1] * 8, random.integers(1, 4, 12)])
    scores = random.normal(size=(24, 1500))[subjects] + random.normal(size=(len(subjects), 1500))
    return scores, subjects < 10, subjects


def with_drop_outs(random):
    subjects = np.r_[0:18, 0:13]
    levels = 5 * random.normal(size=(18, 1500)) + 20 * (np.arange(18) >= 13)[:, None]
    return levels[subjects] + random.normal(size=(31, 1500)), "a" * 18 + "b" * 13, subjects


def three_groups(random):
    scores = random.normal(size=(48, 1500)) * np.repeat([3, 2, 1], [8, 14, 26])[:, None]
    return scores, "a" * 8 + "b" * 14 + "c" * 26, None


@pytest.mark.filterwarnings("ignore:Only 999 permutations", "ignore:5 subjects of 18")
@pytest.mark.parametrize("design", [unequal, repeated, with_drop_outs, three_groups])
def test_with_nothing_to_find_few_p_are_low(design):
    table = compared(*design(np.random.default_rng(0)))[:1500]
    assert 0.03 < (table.p < 0.05).mean() <= 0.09
    assert not (table.q <= 0.05).any()


@pytest.mark.filterwarnings("ignore:The groups are too small")
def test_a_subject_who_missed_a_visit_changes_nothing():
    before = np.random.default_rng(0).normal(size=(13, 1)) + np.r_[[0] * 12, 14][:, None]
    with pytest.warns(UserWarning, match="1 subject of 13 is in one group only.*: 12"):
        table = compared(
            np.r_[before, before[:12] + 1],
            "a" * 13 + "b" * 12,
            np.r_[0:13, 0:12],
            permutations=9999,
        )
    assert table.loc[0, ["difference", "p"]].tolist() == pytest.approx([1, 2 / 4096])


@pytest.mark.filterwarnings("ignore:Only 999 perm", "ignore:3 subjects of 18", "ignore:Nearly all")
def test_drop_outs_cost_no_power_beside_the_pairs_alone():
    random, subjects = np.random.default_rng(0), np.r_[0:18, 0:15]
    scores = 5 * random.normal(size=(18, 300))[subjects] + random.normal(size=(33, 300))
    scores[18:] += 1
    pairs = np.r_[0:15, 18:33]
    alone = compared(scores[pairs], "a" * 15 + "b" * 15, subjects[pairs])[:300]
    assert compared(scores, "a" * 18 + "b" * 15, subjects).p[:300].tolist() == alone.p.tolist()
    by_t_test = stats.ttest_rel(scores[:15], scores[18:]).pvalue
    assert (alone.p < 0.05).mean() == pytest.approx((by_t_test < 0.05).mean(), abs=0.03)


@pytest.mark.filterwarnings("ignore:The groups are too small")
def test_a_group_that_does_not_vary():
    scores = np.c_[[0] * 4 + [1, 2, 3, 2, 1, 2], [0] * 4 + [5] * 6, [7] * 10, [0] * 9 + [1]]
    assert compared(scores, "a" * 4 + "b" * 6).p[:4].tolist() == [1 / 210, 1 / 210, 1, 1]


def test_draws_are_no_subjects():
    worlds = ucg.datasets.load().ensemble(40, seed=0)
    assert worlds.draws
    assert pickle.loads(pickle.dumps(worlds)).select(range(5)).draws
    with pytest.warns(UserWarning, match="draws, and no subjects.*shrinks with their number"):
        ucg.differences(worlds, "degree", groups=dict(enumerate("ab" * 20)))
    assert "90% of the draws" in ucg.ranking(worlds.select(range(5)), "degree").plot().get_xlabel()
    with pytest.raises(ValueError, match="Draws have no subjects"):
        ucg.Ensemble([PATH, PATH], subjects={0: "a", 1: "b"}, draws=True)


@pytest.mark.filterwarnings("error")
def test_a_difference_between_whole_networks_is_pointed_out():
    random, graph = np.random.default_rng(0), ucg.datasets.load().with_probability(1)
    graphs = [graph.with_length(random.uniform(1, 2, 254) / size) for size in [1] * 8 + [6] * 8]
    worms = ucg.Ensemble(graphs, groups=dict(enumerate(["young"] * 8 + ["old"] * 8)))
    with pytest.warns(UserWarning, match=r"77 of the 77 .* highest in 'old'.*normalized\(\)"):
        ucg.differences(worms, "strength", seed=0)
    assert (ucg.differences(worms.normalized(), "strength", seed=0).q > 0.05).all()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("names", "keywords", "subjects"),
    [
        (["sub-1_ses-1", "sub-1_ses-2", "sub-2_ses-1"], {}, ["sub-1", "sub-1", "sub-2"]),
        (["sub-1_ses-1", "sub-1_ses-2", "sub-2_ses-1"], {"subjects": False}, None),
        (["sub-1_ses-1", "sub-1_ses-2", "sub-2_ses-1"], {"draws": True}, None),
        (["sub-1_ses-1", "sub-1_ses-2", "sub-1_ses-3"], {}, None),
        (["ann_1", "ann_2", "bob_1"], {"groups": {"ann": "x", "bob": "y"}}, ["ann", "ann", "bob"]),
        (["a_1", "a_2", "b_1"], {"subjects": {"a": 7, "b_1": 8}}, [7, 7, 8]),
        (["control_1", "control_2", "treated_1", "treated_2"], {}, None),
        (["WT_rep1", "WT_rep2", "KO_rep1", "KO_rep2"], {}, None),
        (["day_1", "day_2", "day_3"], {}, None),
    ],
)
def test_what_gives_the_subjects(names, keywords, subjects):
    ensemble = pickle.loads(pickle.dumps(ucg.Ensemble(dict.fromkeys(names, PATH), **keywords)))
    for one in (ensemble, ensemble.select(names), ensemble.normalized()):
        assert (one.subjects if one.subjects is None else one.subjects.tolist()) == subjects


@pytest.mark.parametrize(
    ("names", "words"),
    [
        ("P01_visit1 P01_visit2 P02_visit1", "'P01_visit1' and 'P01_visit2' look like.*subjects="),
        ("ann-pre bob-pre ann-post bob-post", "'ann-pre' and 'ann-post' look like"),
        ("m1_a m1_b m2_a m3_a", "'m1_a' and 'm1_b' look like"),
        ("site1_sub-1 site2_sub-1 site2_sub-2", "look like networks of one subject"),
        ("boot_1 boot_2 boot_3", "named like resamples.*draws=True"),
    ],
)
def test_names_that_suggest_repeats_warn(names, words):
    with pytest.warns(UserWarning, match=words):
        ucg.Ensemble(dict.fromkeys(names.split(), PATH))


@pytest.mark.filterwarnings("ignore:The groups are too small")
def test_a_released_pickle_has_no_subjects_and_its_test_says_so():
    stored = Path(__file__).with_name("released") / "format-3" / "ensemble.pkl"
    ensemble = pickle.loads(stored.read_bytes())
    assert (ensemble.subjects, ensemble.draws) == (None, False)
    with pytest.warns(UserWarning, match="look like networks of one subject"):
        ucg.differences(ensemble, "degree")


@pytest.fixture(scope="module")
def people(data):
    return ucg.read_ensemble(data / "hnu1", strength=2)


@pytest.mark.slow
def test_random_splits_of_real_people_find_nothing(people):
    subjects, n_with_finds = people.subjects.unique(), 0
    for seed in range(20):
        groups = pd.Series(np.random.default_rng(seed).permutation(list("ab" * 15)), subjects)
        n_with_finds += (ucg.differences(people, groups=groups, seed=seed).q <= 0.05).any()
    assert (len(people), len(subjects)) == (120, 30)
    assert n_with_finds <= 3


@pytest.mark.slow
@pytest.mark.parametrize("measure", ["betweenness", "strength"])
def test_ranges_hold_for_a_person_left_out(people, measure):
    ranks, held = ucg.ranking(people, measure).samples.rank(axis=1, ascending=False), []
    for person in people.subjects.unique():
        is_own = (people.subjects == person).to_numpy()
        ranges = ucg.ranking(people.select(people.names[~is_own]), measure).to_frame()
        held.append((ranks[is_own].ge(ranges.rank_from) & ranks[is_own].le(ranges.rank_to)).mean())
    assert 0.9 <= np.mean(held) < 0.98


@pytest.fixture
def visits(run):
    """Twelve people gain one partner of node 0, and a thirteenth has missed the second visit."""
    Path("nets").mkdir()
    rows = []
    for person, visit in [*itertools.product(range(12), (1, 2)), (12, 1)]:
        partners = range(1, 2 * person + visit + 1)
        Path(f"nets/p{person}v{visit}.csv").write_text("".join(f"0,{x}\n" for x in partners))
        rows.append(f"p{person}v{visit},{['before', 'after'][visit - 1]},{person}\n")
    Path("visits.csv").write_text("".join(["file,time,person\n", *rows]))
    return "nets --groups visits.csv --group-column time"


@pytest.mark.filterwarnings("always::UserWarning")
def test_the_command_pairs_and_never_runs_unpaired_in_silence(run, visits):
    line = f"rank {visits} --measure degree --output out.csv"
    paired = run(f"{line} --subject-column person")
    assert "within each of 12 subjects" in " ".join(paired.stdout.split())
    assert "1 subject of 13 is in one group only" in paired.stderr
    saved = pd.read_csv("out.csv", index_col=0)
    assert saved.loc[0, ["difference", "p"]].tolist() == pytest.approx([1, 2 / 4096])
    assert "Pass --subject-column person; or --subject-column none" in run(line).stderr
    separate = run(f"{line} --subject-column none")
    assert "among the 25 networks" in " ".join(separate.stdout.split())
    assert "--subject-column" not in separate.stderr


def test_the_command_leaves_the_test_out_for_draws(run, visits):
    printed = " ".join(run(f"rank {visits} --draws --output out.csv").stdout.split())
    assert "The groups were not tested" in printed
    assert "90% of the draws" in printed
    assert "p" not in pd.read_csv("out.csv")


@pytest.mark.slow
@pytest.mark.usefixtures("without_a_kernel")
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("flag", "words"),
    [("--subject-column person", "0 (higher in after, q = 0.013)"), ("--draws", "were not tested")],
)
def test_the_report_pairs_too_and_tests_no_draws(run, visits, flag, words):
    """Node 0 has p = 2 / 4096, and q is that times the 26 nodes."""
    result = run(f"report 11 --graph {visits} {flag} -p measure degree --profile smoke")
    assert result.exit_code == 0, result.output
    assert words in Path("reports/index.html").read_text()
