"""Poisson's equation on any plate: stepped or pierced, with split sides, a flow or nine points.

A `Problem` chooses its equations: a `Box` for a plain box, a `Network` of heat balances for any
other plate, or `NinePoints`. Then `solvers` solves them, or `System` shows them.
"""
