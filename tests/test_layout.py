"""The layout: imports point down and never round, and heavy libraries are loaded on demand."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import parametric
import proximity
from linquery.driver import drive
from linquery.monitor import Monitor
from linquery.oracles import ExactOracle
from parametric import BlockLP, Custom, Interval, Polyhedron, Vertices

ROOT = Path(__file__).resolve().parents[1]
PACKAGES = ["blockopt", "proximity", "parametric", "linquery"]


MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): list(
        ast.walk(ast.parse(path.read_text(encoding="utf-8")))
    )
    for package in PACKAGES
    for path in (ROOT / package).rglob("*.py")
}


def imports(module):
    """Our modules that it names anywhere: in functions and under TYPE_CHECKING too."""
    found = set()
    for node in MODULES[module]:
        if isinstance(node, ast.Import):
            found.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{module} has a relative import"
            inner = [f"{node.module}.{alias.name}" for alias in node.names]
            found.update(name if name in MODULES else node.module for name in inner)
    return found & MODULES.keys()


def test_imports_point_down():
    def height(module):
        return -PACKAGES.index(module.partition(".")[0])

    assert "linquery.driver" in imports("parametric.solution")
    assert [(a, b) for a in MODULES for b in imports(a) if height(b) > height(a)] == []


def test_there_are_no_import_cycles():
    order = TopologicalSorter({module: imports(module) for module in MODULES}).static_order()
    assert set(order) == set(MODULES)  # a cycle raises CycleError, which lists it


def test_the_papers_constructions_import_no_fast_path():
    paper = ("parametric.paper", "proximity.theory")
    fast = ("parametric.auto", "parametric.simplex", "proximity.auto")
    pairs = [(a, b) for a in MODULES if a.startswith(paper) for b in imports(a)]
    assert pairs and [(a, b) for a, b in pairs if b.startswith(fast)] == []


BORDER = ("linquery.inputs", "linquery.trees.arguments", "proximity.inputs", "blockopt.build")
INSIDE = (
    *("linquery.algebra", "linquery.checker", "linquery.driver", "linquery.running"),
    *("parametric.auto", "parametric.guided", "parametric.paper", "parametric.prepare"),
    *("parametric.simplex", "parametric.solution", "parametric.solver"),
    *("proximity", "blockopt.solver"),
)
PUBLIC = (
    "proximity.applications",
    "proximity.plots",
    "proximity.programs",
    *("proximity.theory.naive_gap", "proximity.theory.proof", "proximity.theory.steinitz"),
)


def test_the_inside_does_not_import_the_border():
    inside = [m for m in MODULES if m.startswith(INSIDE) and not m.startswith(BORDER + PUBLIC)]
    pairs = [(a, b) for a in inside if not a.endswith(".api") for b in imports(a)]
    assert "linquery.inputs.axis" in imports("parametric.api")
    assert pairs and [(a, b) for a, b in pairs if b.startswith(BORDER)] == []


@pytest.mark.parametrize("method", ["auto", "npt", "megiddo"])
def test_a_solver_reads_nothing_again(method):
    blocks = [Interval(0, None), Vertices([[0, 1], [2, 0]]), Polyhedron([[1, 2]], [3])]
    lp = BlockLP([*blocks, Custom(lambda c: [c[0] > 0], 1)], [[1, 1, 2, 1, 3, 1]], [4], "<=")
    problem = proximity.nfold([[1, 2]], [[1, 1]], [7], [[2], [3]])
    for solved in (
        parametric.solve(lp, [1, 2, 3, 4, 5, 6], method),
        proximity.solve(problem, [1, 2, 4, 3], method),
    ):
        called, former = set(), sys.getprofile()
        sys.setprofile(lambda frame, *_, add=called.add: add(frame.f_globals.get("__name__", "")))
        try:
            drive(solved.solver(Monitor()), ExactOracle(solved.costs))
        finally:
            sys.setprofile(former)
        assert "linquery.driver" in called
        assert [module for module in called if module.startswith(BORDER)] == []


@pytest.mark.parametrize("package", PACKAGES)
def test_a_package_has_at_most_ten_loose_modules(package):
    assert 0 < len(list((ROOT / package).glob("*.py"))) <= 10


def loaded_by(code):
    script = f"import sys\n{code}\nprint(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT)
    assert done.returncode == 0, done.stderr
    return set(done.stdout.split())


def test_solving_and_verifying_need_no_heavy_library():
    loaded = loaded_by(
        "import blockopt, linquery, parametric, proximity\n"
        "linquery.verify(blockopt.solve(blockopt.read('examples/picnic.lp')).tree)"
    )
    assert "gmpy2" in loaded
    assert loaded.isdisjoint(["sympy", "numpy", "matplotlib", "ipywidgets", "distributed", "tqdm"])


def test_no_linear_algorithm_loads_the_guide():
    script = (
        "import blockopt, linquery\n"
        "model = blockopt.read('examples/picnic.lp')\n"
        "for method in {}:\n"
        "    for options in ({{}}, {{'relax': True}}, {{'relax': True, 'start': {{}}}}):\n"
        "        assert linquery.verify(blockopt.solve(model, method, **options).tree)"
    )
    guide = {"highspy", "linquery.replaying.guide", "parametric.guided.optimizer"}
    assert guide.isdisjoint(loaded_by(script.format(["auto", "npt", "megiddo"])))
    assert guide <= loaded_by(script.format(["guided"]))


def test_one_module_imports_highspy():
    def names(node):
        return [alias.name for alias in node.names] if isinstance(node, ast.Import) else []

    importers = [name for name, nodes in MODULES.items() if ["highspy"] in map(names, nodes)]
    assert importers == ["linquery.replaying.guide"]


def test_the_command_line_parses_without_loading_the_solvers():
    assert loaded_by("import blockopt.cli").isdisjoint(["gmpy2", "parametric"])


@pytest.mark.parametrize("package", PACKAGES)
def test_every_exported_name_exists(package):
    module = __import__(package)
    assert all(hasattr(module, name) for name in module.__all__)
    assert (ROOT / package / "py.typed").exists()
