"""The one rule as a test: a run can be repeated from its answers alone, and has no float."""

from gmpy2 import mpq, mpz

from linquery.algebra.forms import terms_of
from linquery.driver import drive
from linquery.monitor import Monitor
from linquery.oracles import RecordedOracle


def assert_needs_only_the_answers(solution):
    record = list(solution.path.answers())
    answer, path = drive(solution.solver(Monitor()), RecordedOracle(record))
    assert answer == solution.answer
    assert len(path) == len(record)
    forms = [*(form for form, _ in record), *(answer.duals or ())]
    numbers = [*(answer.x or ()), *(a for form in forms for a in terms_of(form).values())]
    assert {type(number) for number in numbers} <= {int, mpz, mpq}
