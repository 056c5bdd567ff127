"""The stepper's page, in a browser."""

import pytest
from lessons import ODD_NAMES, RUNS, SEARCHES, basket, feast, picnic

import blockopt
from linquery import InputError
from linquery.display.notation import DRAWN, TEXT
from parametric import BlockLP, Interval, solve
from parametric.plots import step_slider
from parametric.stepping import Stepper
from parametric.stepping.lesson import lesson

ALL = {**RUNS, **SEARCHES, "three rows": lambda: feast(3, 3)}
ALL["huge"] = lambda: solve(
    BlockLP([Interval(0, 1), Interval()], [[10**400, -1]], [0]), [1, 1], "npt"
)


def press(tab, *selectors):
    tab.evaluate("(all) => all.forEach((one) => document.querySelector(one).click())", selectors)


def choice(side):
    return f"#choices button:nth-child({side + 2})"


@pytest.mark.parametrize(
    "name", [name for name in ALL if name not in ("integer", "file", "many lines")]
)
def test_next_test_visits_each_verdict_and_then_the_end(name, show):
    steps = Stepper(ALL[name](), levels=None if name == "two rows" else 1)
    tab = show(steps.page().html)
    assert tab.inner_text("#card").startswith("Start.")
    verdicts = [k for k, frame in enumerate(steps) if (frame.kind, frame.level) == ("verdict", 0)]
    for position in [*verdicts, len(steps) - 1]:
        press(tab, "#test")
        assert tab.input_value("#slider") == str(position)
    assert tab.inner_text("#card").startswith("End.") and tab.is_disabled("#test")
    assert tab.locator("svg").count() == steps.frame.setting.dimension % 3
    press(tab, *["#previous"] * 2)
    assert tab.input_value("#slider") == str([0, 0, *verdicts][-2])


@pytest.mark.parametrize(
    ("row", "side", "options", "result"),
    [
        ([2, 3, 4], (None, 5), {"upper": 1}, "47/4 for these costs. It is reached at tea = 1, fig"),
        ([2, 3, 4], (10, None), {"upper": 1}, "The program is infeasible."),
        ([2, -6, 4], (None, 5), {}, "for ever along tea = 1, cake = 1, figs = 1."),
        ([2, 3, 4], (None, 5), {"upper": 1, "integer": True}, "reached at tea = 1, cake = 1."),
        ([3, 5, 7], (4, 4), {"upper": 1, "integer": True}, "The program is infeasible."),
    ],
)
def test_the_last_step_gives_the_real_result(row, side, options, result, show):
    model = blockopt.build_model([5, 6, 9], [row], [side], names=["tea", "cake", "figs"], **options)
    steps = Stepper(solution := blockopt.solve(model, "npt"))
    tab = show(steps.page().html)
    press(tab, "#end")
    for text in (tab.inner_text("#card"), str(steps.go(-1)), steps.transcript("text")):
        assert result in text.partition("Result.")[2] and "variable 0" not in text
    assert tab.locator(".star").count() == (solution.duals is not None)


@pytest.mark.parametrize("name", ["infeasible", "plane", "cycle"])
def test_the_reader_gives_the_verdicts_and_gets_a_score(name, show):
    steps = Stepper(ALL[name](), levels=1)
    verdicts = [frame for frame in steps if frame.kind == "verdict"]
    tab = show(steps.page(quiz=True).html)
    assert tab.inner_text("#rule") == lesson(steps.frame, DRAWN).rule().translate({1: "", 2: ""})
    for k, frame in enumerate(verdicts):
        press(tab, "#test")
        assert tab.is_visible("#rule") == (k == 0) and tab.is_hidden("#score")
        assert "Verdict" not in tab.inner_text("#card") and tab.is_disabled("#forward")
        assert tab.locator(".curve:visible, .level:visible").count() == 0
        for side in {-1, 0, 1} - {frame.verdict} if k == 0 else ():
            press(tab, choice(side))
            why = lesson(frame, DRAWN).objection(side).translate({1: "", 2: ""})
            assert tab.inner_text("#mark").split() == ["No.", *why.split()]
        press(tab, choice(frame.verdict))
        assert tab.inner_text("#mark").startswith(f"Right. Test {k + 1} of {len(verdicts)}")
    assert f"{len(verdicts) - 1} of {len(verdicts)} right" in tab.inner_text("#score")
    press(tab, "#again", "#end")
    assert f"0 of {len(verdicts)} right" in tab.inner_text("#score")
    assert f"{len(verdicts)} not answered" in tab.inner_text("#score")
    press(tab, "#previous")
    assert tab.is_visible("#question")


@pytest.mark.parametrize(
    ("name", "test", "side", "reason"),
    [
        ("one row", 0, -1, "at the shift -ε1 the value is m + 29*ε1, which is above m"),
        ("one row", 0, 0, "at the shift +ε1 the value is m - 5*ε1. That is less"),
        ("all kinds", -1, -1, "at the shift -ε1 the value is m too"),
        ("cycle", 0, 1, "the weight -8. So that point has a smaller ratio"),
        ("cycle", -1, 1, "just above it the solver finds the weight -6*ε1. So that point has exa"),
        ("spanning tree", -1, -1, "the weight 0. So that point has exactly this ratio"),
    ],
)
def test_a_wrong_answer_is_refuted_by_the_values(name, test, side, reason):
    frame = [frame for frame in Stepper(ALL[name]()) if frame.kind == "verdict"][test]
    assert side != frame.verdict and reason in lesson(frame, TEXT).objection(side)


def halved():
    model = blockopt.build_model([5, 6, 9], [[4, 6, 8]], [11], upper=1, integer=True)
    return blockopt.solve(model, "npt")


@pytest.mark.parametrize(
    ("run", "search", "parts"),
    [
        (ALL["minimise"], 0, ["-2*x0 - x1 - 5*x2", "λ1 (3*x0 + 2*x1 + 6*x2 - 9/2 - slack1)"]),
        (ALL["range"], 0, ["λ2 (x0 - x1 - 1/2 + slack2)", "0 <= slack2 <= 1/2"]),
        (ALL["open optimal face"], 1, ["λ1 (x0 - x1 + slack1)", "for a ray"]),
        (ALL["infeasible"], 1, ["-shortfall in r0 - excess in r0", "leaves out the costs"]),
        (halved, 0, ["λ1 (2*x0 + 3*x1 + 4*x2 - 5 + slack1)", "a relaxation"]),
    ],
)
def test_each_search_states_its_own_lagrangian(run, search, parts):
    starts = [frame for frame in Stepper(run(), levels=1) if frame.kind == "start"]
    assert all(part in lesson(starts[search], TEXT).function() for part in parts)


def test_a_large_model_is_cut_short():
    taught = lesson(Stepper(feast(120, 1), levels=1).frame, TEXT)
    assert "c[x1] = 42" in taught.problem() and "108 more values" in taught.problem()
    assert len(taught.problem() + taught.function()) < 1500


def test_the_widget_has_the_model_and_moves_by_tests():
    steps = Stepper(feast(3, 3), levels=2)
    panel = step_slider(steps)
    *_, previous, following = panel.controls
    following.click()
    assert (steps.frame.kind, steps.frame.level) == ("verdict", 0)
    assert "3 variables, 3 rows" in panel.output.outputs[-1]["data"]["text/markdown"]
    previous.click()
    assert steps.position == 0


def test_names_stay_text(show):
    names = ["</script><i>", *ODD_NAMES[1:]]
    tab = show(Stepper(basket(names=names)).page().html)
    tab.click("#forward")
    assert all(name in tab.inner_text("#card") for name in names)
    assert all(name in tab.inner_text(part) for name in names for part in ("#problem", "#function"))
    assert names[0] in tab.text_content("svg") and tab.locator("i, b").count() == 0


def test_it_works_within_a_notebook_page_and_fits_a_phone(show):
    tab = show(
        Stepper(picnic(), levels=1).page()._repr_html_().replace('width="100%"', "width=360")
    )
    frame = tab.frames[1]
    frame.click("#test")
    assert frame.inner_text("#card").startswith("Verdict.")
    assert frame.evaluate("document.documentElement.scrollWidth") <= 360
    edges = "(mark) => (box => [box.top, innerHeight - box.bottom])(mark.getBoundingClientRect())"
    for top in (0, 10_000):
        frame.evaluate(f"scrollTo(0, {top})")
        assert frame.is_visible("#mark") and min(frame.eval_on_selector("#mark", edges)) >= 0


def test_saving_and_the_limit(tmp_path):
    steps = Stepper(basket())
    steps.page().save(tmp_path / "steps.html")
    assert (tmp_path / "steps.html").read_text(encoding="utf-8") == steps.page().html
    steps.frames *= 1 + 10_000 // len(steps)
    with pytest.raises(InputError, match="levels=1"):
        steps.page()
