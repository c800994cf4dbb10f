"""Where a number came from, what changed between runs, and whether files still match their record."""
