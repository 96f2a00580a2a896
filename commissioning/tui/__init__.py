"""The Textual front. No hydraulics and no SQL."""
