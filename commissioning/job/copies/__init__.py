"""Several files of one job: merging them, where they disagree, and restoring one."""
