"""Proofs that no integer point beats an answer. docs/tree-format.md specifies them.

steps   the kinds of step
coding  between steps and plain data, for files, for workers and for restating their forms
"""
