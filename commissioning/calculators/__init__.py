"""Calculators: each a list of inputs and a function, from which the screen and the commands are made."""
