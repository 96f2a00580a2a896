"""Commands that change a job's plant, and what they share."""
