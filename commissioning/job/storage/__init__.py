"""A log on disk: the SQLite file, its schema and its backups."""
