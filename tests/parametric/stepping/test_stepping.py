import shutil
import subprocess

import pytest
from lessons import ODD_NAMES, RUNS, SEARCHES, UNIT, basket, feast, picnic

import blockopt
from linquery import Form, InputError
from parametric import BlockLP, solve
from parametric.stepping import Stepper


def at_optimum(form, end):
    *slopes, constant = end.setting.affine(form)
    return constant + sum(a * end.setting.value(f) for a, f in zip(slopes, end.optimum.lam))


@pytest.mark.parametrize("name", RUNS)
def test_frames_tell_the_truth(name):
    solution = RUNS[name]()
    steps = Stepper(solution)
    assert (steps.frame.kind, steps.go(-1).kind) == ("start", "end")
    ends = {frame.setting: frame for frame in steps if frame.kind == "end"}
    assert (next(iter(ends.values())).optimum is None) == (solution.status == "infeasible")
    for frame in steps:
        if frame.kind == "verdict":
            assert [solve.shift for solve in frame.solves] == [-1, 0, 1]
        if not frame.level and ends[frame.setting].optimum:
            assert all(at_optimum(known.form, ends[frame.setting]) <= 0 for known in frame.known)
    assert f"answered {solution.stats.queries:,} quer" in steps.transcript("text")


@pytest.mark.parametrize("name", SEARCHES)
def test_frames_of_a_search_on_a_users_function_tell_the_truth(name):
    found = SEARCHES[name]()
    steps = Stepper(found)
    end = steps.go(-1)
    assert (end.optimum is None) == (found.status != "optimal")
    assert sum(frame.kind == "verdict" for frame in steps) == found.stats.tests
    for frame in (frame for frame in steps if end.optimum and not frame.level):
        assert all(at_optimum(known.form, end) < 0 for known in frame.known)
    assert "block" not in steps.transcript("text")


def test_the_interval_shrinks():
    c, lam = Form.costs(5), Form.unknown(1)
    last = Stepper(basket()).go(-1)
    assert {known.form for known in last.known} == {c[2] / 4 - lam, lam - c[3] / 3}
    assert last.optimum.lam == (c[4] / 2,)


def test_moving():
    steps = Stepper(basket())
    assert steps.back() is steps.frames[0]
    test = steps.forward("test")
    assert test.pending is not None and (test.solves, test.verdict) == ((), None)
    assert [len(steps.forward().solves) for _ in range(4)] == [1, 2, 3, 3]
    assert steps.back("test") is test
    assert steps.forward("pairing") is steps.forward() is steps.frames[-1]
    assert repr(steps) == f"<Stepper: at step {len(steps) - 1} of 0 to {len(steps) - 1}>"


def test_levels_hide_steps_but_no_queries():
    solution = picnic()
    outer, whole = Stepper(solution, levels=1), Stepper(solution)
    assert {frame.level for frame in whole} == {0, 1}
    assert list(map(str, outer)) == [str(frame) for frame in whole if not frame.level]
    for steps in (outer, whole):
        assert [asked.answers for frame in steps for asked in frame.rounds] == [
            asked.answers for asked in solution.path.rounds
        ]


def test_three_rows_have_three_infinitesimals():
    assert "ε3" in Stepper(feast(3, 3)).transcript("text")


def test_a_frame_speaks_in_the_users_names():
    steps = Stepper(picnic(), levels=1)
    steps.go(-1)
    assert "some optimum has λ1 + 1/2*λ2 = 1/4*c[fruit]" in repr(steps.back("verdict"))
    assert r"c_{\text{fruit}}" in steps.frame._repr_markdown_()


def test_a_solve_with_parameters_is_stepped_through():
    lp = BlockLP([UNIT] * 2, [[2, 3]], [4], "<=")
    solution = blockopt.solve(lp, "npt", costs=[5, 6], parameters={"t": [2, 0]}, at=[-2])
    assert "13/2 for these costs. It is reached at x0 = 1/2, x1 = 1." in str(
        Stepper(solution).go(-1)
    )


def test_changes_to_the_program_are_told():
    assert "r0 times 6" in str(start := Stepper(RUNS["minimise"]()).frame) and "-c" in str(start)
    assert "a further search" in Stepper(RUNS["unbounded"]()).transcript()


@pytest.mark.parametrize("markup", ["markdown", "latex"])
def test_names_stay_text(markup):
    text = Stepper(basket(names=ODD_NAMES)).transcript(markup)
    assert not any(name in text for name in ODD_NAMES)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize("name", ["odd names", "many lines"])
def test_latex_compiles(name, tmp_path):
    text = Stepper(RUNS[name](), levels=1).transcript("latex")
    (tmp_path / "run.tex").write_text(text, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "run.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stdout[-800:]


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: Stepper(basket("auto")), "no parametric search"),
        (lambda: Stepper(solve(BlockLP([UNIT]), [1], "npt")), "no parametric search"),
        (lambda: Stepper(basket(), levels=0), "at least 1"),
        (lambda: Stepper(basket()).go(999), "no step 999"),
        (lambda: Stepper(basket()).forward("verdicts"), 'no kind of step "verdicts"'),
        (lambda: Stepper(basket()).transcript("html"), 'no markup "html"'),
    ],
)
def test_mistakes(mistake, message):
    with pytest.raises(InputError, match=message):
        mistake()
