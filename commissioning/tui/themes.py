"""Daylight is black on white, for a screen in the sun."""

from textual.theme import Theme

THEMES = (
    Theme(
        "daylight",
        primary="#003c8f",
        accent="#003c8f",
        foreground="#000000",
        background="#ffffff",
        surface="#ffffff",
        panel="#dde3ea",
        success="#005a20",
        warning="#7a3e00",
        error="#a80000",
        dark=False,
    ),
    Theme(
        "night",
        primary="#8fc1ff",
        accent="#8fc1ff",
        foreground="#ffffff",
        background="#000000",
        surface="#000000",
        panel="#27303b",
        success="#6fe08f",
        warning="#ffc857",
        error="#ff8a80",
    ),
)
