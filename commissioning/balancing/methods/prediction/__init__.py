"""Between the log and the model: what to fit, and what the fit foresees."""
