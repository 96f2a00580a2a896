"""Pressure tests and screed heating: rules, records and verdicts."""
