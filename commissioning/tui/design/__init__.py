"""Work out flows and presettings."""
