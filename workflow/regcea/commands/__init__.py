"""What each command prints. The work is done elsewhere."""
