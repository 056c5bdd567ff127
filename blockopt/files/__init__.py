"""Model, decomposition and cost files, read and written exactly. See docs/files.md."""

from blockopt.files.costs import CostTable, read_cost_table, read_costs
from blockopt.files.reading import read
from blockopt.files.source import ReadWarning
from blockopt.files.writing import write

__all__ = ["CostTable", "ReadWarning", "read", "read_cost_table", "read_costs", "write"]
