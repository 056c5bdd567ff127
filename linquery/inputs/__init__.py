"""The border: what users give, as exact numbers in one order.

A public function reads each argument here once. Everything behind it works on indices.

arrays     numbers, vectors and matrices, by position
labels     the labels of pandas objects
axis       the variables, rows or costs of a call, by position, by name or by label
rows       the constraints A·x `senses` b
scenarios  many cost vectors in a table
"""
