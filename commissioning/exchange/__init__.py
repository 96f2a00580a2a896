"""Files in and out: schedules, pipe lists, loggers' files and exports."""
