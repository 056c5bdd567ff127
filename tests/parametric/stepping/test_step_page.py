"""The stepper's page, in a browser."""

import pytest
from lessons import ODD_NAMES, RUNS, SEARCHES, basket, feast, picnic

import blockopt
from linquery import InputError
from parametric import BlockLP, Interval, solve
from parametric.stepping import Stepper

ALL = {**RUNS, **SEARCHES, "three rows": lambda: feast(3, 3)}
ALL["huge"] = lambda: solve(
    BlockLP([Interval(0, 1), Interval()], [[10**400, -1]], [0]), [1, 1], "npt"
)


@pytest.mark.parametrize(
    "name", [name for name in ALL if name not in ("integer", "file", "many lines")]
)
def test_next_test_visits_each_verdict_and_then_the_end(name, show):
    steps = Stepper(ALL[name](), levels=None if name == "two rows" else 1)
    tab = show(steps.page().html)
    assert tab.inner_text("#card").startswith("Start.")
    verdicts = [k for k, frame in enumerate(steps) if (frame.kind, frame.level) == ("verdict", 0)]
    for position in [*verdicts, len(steps) - 1]:
        tab.evaluate("document.getElementById('test').click()")
        assert tab.input_value("#slider") == str(position)
    assert tab.inner_text("#card").startswith("End.") and tab.is_disabled("#test")
    assert tab.locator("svg").count() == steps.frame.setting.dimension % 3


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
    tab.evaluate("document.getElementById('end').click()")
    for text in (tab.inner_text("#card"), str(steps.go(-1)), steps.transcript("text")):
        assert result in text.partition("Result.")[2] and "variable 0" not in text
    assert tab.locator(".star").count() == (solution.duals is not None)


def test_the_reader_gives_the_verdicts(show):
    steps = Stepper(basket())
    tab = show(steps.page(quiz=True).html)
    for frame in (frame for frame in steps if frame.kind == "verdict"):
        tab.click("#test")
        assert tab.locator("#card li").count() == 3 and "Verdict" not in tab.inner_text("#card")
        assert tab.is_hidden(".curve") and tab.is_disabled("#forward")
        tab.click(f"#choices button >> nth={(frame.verdict + 2) % 3}")
        assert tab.inner_text("#mark").startswith("No.") and tab.is_visible("#question")
        tab.click(f"#choices button >> nth={frame.verdict + 1}")
        assert tab.inner_text("#mark") == "Right." and "Verdict" in tab.inner_text("#card")


def test_names_stay_text(show):
    names = ["</script><i>", *ODD_NAMES[1:]]
    tab = show(Stepper(basket(names=names)).page().html)
    tab.click("#forward")
    assert all(name in tab.inner_text("#card") for name in names)
    assert names[0] in tab.text_content("svg") and tab.locator("i, b").count() == 0


def test_it_works_within_a_notebook_page_and_fits_a_phone(show):
    tab = show(
        Stepper(picnic(), levels=1).page()._repr_html_().replace('width="100%"', "width=360")
    )
    frame = tab.frames[1]
    frame.click("#test")
    assert frame.inner_text("#card").startswith("Verdict.")
    assert frame.evaluate("document.documentElement.scrollWidth") <= 360


def test_saving_and_the_limit(tmp_path):
    steps = Stepper(basket())
    steps.page().save(tmp_path / "steps.html")
    assert (tmp_path / "steps.html").read_text(encoding="utf-8") == steps.page().html
    steps.frames *= 1 + 10_000 // len(steps)
    with pytest.raises(InputError, match="levels=1"):
        steps.page()
