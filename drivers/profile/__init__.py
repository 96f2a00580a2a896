"""Instruments described by a TOML file. A profile is data: it runs no code and writes nothing."""
