"""The database: writing it, publishing it to results/, and reading it back."""
