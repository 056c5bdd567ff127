"""Running linquery and its peers on a file, each as a whole process. It needs Linux."""

from __future__ import annotations

import os
import re
import select
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from linquery.rationals import parse_rational

LIMIT = 60  # seconds

_HIGHS = """
import sys, highspy
highs = highspy.Highs()
highs.silent()
highs.setOptionValue("mip_rel_gap", 0)
highs.readModel(sys.argv[1])
highs.run()
print("objective", highs.getObjectiveValue())
"""


@dataclass(frozen=True)
class Timing:
    """A process that was stopped at the limit has no `objective`."""

    seconds: float
    megabytes: int
    objective: Fraction | None
    output: str

    def __str__(self) -> str:
        return f"over {self.seconds:.0f}" if self.objective is None else f"{self.seconds:.2f}"

    def over(self, other: Timing) -> str:
        """This time divided by the other, after checking that both found the same optimum."""
        if self.objective is None:
            return "none" if other.objective is None else f"over {self.seconds / other.seconds:.1f}"
        if other.objective is None:
            return f"under {self.seconds / other.seconds:.2f}"
        if abs(self.objective - other.objective) > abs(self.objective) / 10**6:
            raise SystemExit(f"the solvers disagree: {self.objective} and {other.objective}")
        return f"{self.seconds / other.seconds:.2f}"


def command(*arguments: str, limit: float = LIMIT, quiet: bool = False) -> Timing:
    """The `linquery` command, which must print JSON unless it is `quiet`."""
    pattern = r'"status": "optimal", "objective": "([-\d/]+)"'
    return _run([sys.executable, "-m", "blockopt", *arguments], pattern, limit, may_fail=quiet)


def linquery(path: Path, *options: str, limit: float = LIMIT) -> Timing:
    """`linquery solve`."""
    return command("solve", str(path), "--json", *options, limit=limit)


def script(module: str, *arguments: str) -> Timing:
    """A module that prints "objective" and a number."""
    return _run([sys.executable, "-m", module, *arguments], r"objective (\S+)")


def highs(path: Path, may_fail: bool = False, limit: float = LIMIT) -> Timing:
    """HiGHS with its default settings and gap 0, in floats."""
    return _run(
        [sys.executable, "-c", _HIGHS, str(path)], r"objective (-?\d\S*)", limit, may_fail=may_fail
    )


def qsopt(path: Path, limit: float = LIMIT) -> Timing:
    """QSopt_ex, in rationals. It prints the optimum only into a file."""
    solution = path.with_suffix(".sol")
    solution.write_text("")
    line = [
        _installed("esolver", "Debian's qsopt-ex"),
        "-O",
        str(solution),
        *["-L"] * (path.suffix == ".lp"),
    ]
    return _run(
        [*line, str(path)], r"Value = (\S+)", limit, solution, may_fail=path.suffix != ".lp"
    )


def scip(path: Path, limit: float = LIMIT) -> Timing:
    """SCIP 10 in its exact mode, writing its certificate beside the model."""
    settings = ["set exact enable TRUE", f"set certificate filename {path.with_suffix('.scip')}"]
    steps = [
        word for step in (*settings, f"read {path}", "optimize", "quit") for word in ("-c", step)
    ]
    pattern = r"(?s)optimal solution found.*?\nPrimal Bound +: (\S+)"
    return _run(
        [_installed("scip", "scip from conda-forge"), *steps], pattern, limit, may_fail=True
    )


def viprchk(path: Path) -> Timing:
    """VIPR's own checker. Its `objective` is one end of the range that it has verified."""
    line = [_installed("viprchk", "it from github.com/scipopt/vipr"), str(path)]
    return _run(line, r"Successfully verified optimal value range \[([-\d/]+)", 10 * LIMIT)


def glpk(path: Path, *options: str, limit: float = LIMIT) -> Timing:
    """GLPK: all in rationals with --exact, and from its final basis in floats with --xcheck."""
    line = [
        _installed("glpsol", "Debian's glpk-utils"),
        *options,
        f"--{path.suffix[1:]}",
        str(path),
    ]
    return _run(line, r"objval = +(\S+).*\nOPTIMAL", limit)


def _installed(program: str, package: str) -> str:
    found = shutil.which(program)
    if found is None:
        raise SystemExit(f"{program} is missing: install {package}")
    return found


def _run(
    command: list[str],
    pattern: str,
    limit: float = LIMIT,
    report: Path | None = None,
    may_fail: bool = False,
) -> Timing:
    with tempfile.TemporaryFile("w+") as output:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        exited = os.pidfd_open(process.pid)
        peak = 0
        while not select.select([exited], [], [], 0.02)[0]:
            peak = max(peak, _peak_kilobytes(process.pid))
            if time.perf_counter() - started > limit:
                process.kill()
        process.wait()
        os.close(exited)
        seconds = time.perf_counter() - started
        output.seek(0)
        text = output.read() if report is None else report.read_text()
    found = re.search(pattern, text)
    if found is None and seconds < limit and not (may_fail or text.startswith("{")):
        raise SystemExit(f"{command[0]} gave no optimum:\n{text[-500:]}")
    return Timing(seconds, peak >> 10, found and _number(found[1]), text)


def _number(text: str) -> Fraction:
    """Unlike `Fraction`, this reads any number of digits."""
    value = parse_rational(text)
    return Fraction(int(value.numerator), int(value.denominator))


def _peak_kilobytes(pid: int) -> int:
    """The child's own peak. That of `wait4` would include this process's, from before the exec."""
    found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    return int(found[1]) if found else 0
