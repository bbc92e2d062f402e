"""Use cases. Forms, API calls and imported rows all pass through these."""
