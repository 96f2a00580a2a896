"""Arithmetic only: readings and positions in, a fitted network out.

`network` states what is unknown and what is believed of it beforehand, `tree` and `supply` give the
flows for any values of the unknowns, and `fit` finds the values that explain the readings best.
"""
