"""What the page offers beyond a verdict: the `replay` to paste, and a leaf's proof."""

import json
import re
import subprocess

import pytest
from lessons import EXAMPLES

import blockopt
import linquery
from blockopt.cli import main
from linquery.viewer import page

NAMES = ["-a $(x) 'b\" !*", "x[1,2]=\\北", "p=q,r"]
OPEN_ALL = """() => document.querySelectorAll(".proof details:not([open])").forEach((one) => {
  one.open = true;
  one.dispatchEvent(new Event("toggle"));
})"""


def small(**own):
    return blockopt.build_model([5, 6, 4], [[2, 3, 4]], [4], "<=", upper=1, **own)


def text_of(tab, selector):
    return [one.replace("\u202f", "*") for one in tab.locator(selector).all_text_contents()]


def open_proof(tab):
    tab.click("summary:text-is('Proof')")
    tab.wait_for_selector(".proof")
    return tab


@pytest.mark.parametrize("parameters", [None, {NAMES[0]: [0, 0, 1], "t t": [-1, 0, 0]}])
def test_the_command_works_in_a_shell(show, tmp_path, monkeypatch, capsys, parameters):
    monkeypatch.chdir(tmp_path)
    tree = blockopt.solve(small(names=None if parameters else NAMES), parameters=parameters).tree
    tree.save(file := tmp_path / "-it's a $tree.json")
    assert main(["show", str(file), "-o", "page.html"]) == 0
    tab = show(html := (tmp_path / "page.html").read_text(encoding="utf-8"))
    assert str(tmp_path) not in html
    c = ["-1/3", "20.5", "4"][: tree.dimension]
    tab.fill("#cost0", c[0])
    tab.fill("#cost1", c[1])
    script = 'linquery() { printf "%s\\0" "$@"; }\n' + tab.text_content(".command")
    words = subprocess.check_output(["sh", "-c", script], encoding="utf-8").split("\0")[:-1]
    capsys.readouterr()
    assert main([*words, "--json"]) == 0
    assert str(json.loads(capsys.readouterr().out)["objective"]) == str(tree.replay(c).objective)
    if not parameters:
        tab.fill("#cost2", "99")
        replay = eval(tab.text_content(".command"), {"blockopt": blockopt})
        assert replay.objective == tree.replay([*c[:2], 99]).objective


def test_without_a_file_it_is_a_line_of_python(show):
    tree = linquery.trace(sorted, [1, 2, 3]).tree
    tab = show(tree)
    tab.fill("#cost0", "7")
    assert eval(tab.text_content(".command"), {"tree": tree}).result == [2, 3, 7]


def test_the_verdict_and_the_failing_question_are_in_sight(show, tab):
    html, size = (
        page(blockopt.solve(blockopt.read(EXAMPLES / "dairies.lp")).tree),
        tab.viewport_size,
    )
    try:
        for width, height, parts in (1280, 800, [".command", ".taken"]), (390, 844, [".command"]):
            tab.set_viewport_size({"width": width, "height": height})
            show(html).fill("#cost0", "1500")
            assert tab.text_content("[aria-selected=true] .text") in tab.text_content(".failing")
            assert tab.eval_on_selector("#outcome", "box => box.scrollHeight <= box.clientHeight")
            tab.evaluate("scrollTo(0, 0)")
            for part in "#plane", *parts:
                assert 0 < tab.locator(part).bounding_box()["y"] < height - 20
            tab.click(".failing button")
            assert 0 < tab.locator(".taken").bounding_box()["y"] < height
    finally:
        tab.set_viewport_size(size)


@pytest.mark.parametrize("maximize", [True, False])
def test_duals_and_reduced_costs_come_with_their_conditions(show, maximize):
    costs = [a if maximize else -a for a in (5, 6, 4)]
    tab = open_proof(show(blockopt.solve(small(maximize=maximize), costs=costs).tree))
    up, down = "≥≤" if maximize else "≤≥"
    assert text_of(tab, ".condition") == [
        f"1/3*cx1 {up} 0",
        f"cx0 − 2/3*cx1 {up} 0",
        "0 = 0",
        f"−4/3*cx1 + cx2 {down} 0",
    ]


def with_steps(steps):
    """The page does not check a proof, so any steps will do."""
    html = page(blockopt.solve(small(integer=True, names=["a", "b", "<i>"])).tree)
    (data,) = re.findall(r'application/json">(.*?)</script>', html, re.DOTALL)
    parsed = json.loads(data)
    parsed["file"]["program"]["rows"][0][0] = "weight"
    parsed["file"]["ends"][0]["result"] |= {"certificate": steps, "duals": None}
    return html.replace(data, json.dumps(parsed).replace("<", "\\u003c"))


def test_every_kind_of_step_names_the_rows_and_variables_of_its_subproblem(show):
    moves = [[1], [0, 2]]
    table = {
        "pieces": [[0, 1, -1]],
        "merges": [{"first": 0, "second": 1, "moves": moves}],
        "layers": [{"source": 2, "states": moves}],
    }
    block = {"variables": [2, 1], "rows": [1], "step": 4, "moves": moves}
    steps = [
        {"kind": "derived", "terms": [0, 1, 1, 2], "upper": 2, "proof": 1, "then": 2},
        {"kind": "combination", "rows": [0], "factors": [3], "scale": 2},
        {"kind": "propagation", "bounds": [{"row": 1, "side": 1, "variables": [1]}], "then": 3},
        {"kind": "bound", "blocks": [block], "budget": [1, 1], "table": table},
        {"kind": "split", "terms": [0, 1, 1, -1], "value": 0, "below": 5, "above": 7},
        {"kind": "derived", "terms": [0, 1], "upper": 0, "keeps": [1, 0], "then": 6},
        {"kind": "combination", "rows": [0, 1, 2], "factors": [4, 5, 6]},
        {"kind": "shift", "ray": [1, 1], "cases": [8, 9, None]},
        {"kind": "listing"},
        {"kind": "proximity"},
    ]
    tab = open_proof(show(with_steps(steps)))
    for clicks, expected in [
        ([], ["upper bound of the row of step 0 narrows b", "0 and piece 0", "(1) loses at least"]),
        (["a + 2 b ≤ 2"], ["2 × the new row", "3 × weight"]),
        (["Back"], ["Block 0: <i>, b"]),
        (["block 0 gains"], ["Case <i> − b ≤ 0", "Case <i> − b ≥ 1"]),
        (["≤ 0"], [f"{y} × the row of step {k}" for y, k in [(4, 4), (5, 0), (6, 5)]]),
        (["Back", "≥ 1", "Case 1"], ["are listed"]),
        (["Back", "Case 2"], ["are trusted"]),
        (["Back", "Case 3"], ["no point is left"]),
    ]:
        for label in clicks:
            tab.locator(".proof button", has_text=label).dispatch_event("click")
        for _ in range(2):
            tab.evaluate(OPEN_ALL)
        assert all(part in tab.text_content(".proof") for part in expected), clicks


def test_a_long_proof_opens_lazily(show):
    steps = [{"kind": "derived", "terms": [0, 1], "upper": k, "then": k + 1} for k in range(99_999)]
    tab = open_proof(show(with_steps([*steps, {"kind": "listing"}])))
    tab.fill(".proof .pager input", "5000")
    tab.press(".proof .pager input", "Enter")
    assert "Step 99999: listing" in tab.text_content(".proof") and tab.locator("*").count() < 1000
