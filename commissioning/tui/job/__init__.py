"""Open a job, and keep its valves, details and files."""
