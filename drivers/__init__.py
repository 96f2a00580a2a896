"""Instruments: links, one module per protocol, and emulators. Never imports `commissioning`."""
