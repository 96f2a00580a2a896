"""Design flows, presettings and pump head, before anything is measured."""
