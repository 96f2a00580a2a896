"""Pressure tests and screed heating."""
