"""The job: its append-only log, the SQLite file that holds it, and schedule import."""
