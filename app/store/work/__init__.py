"""Queued work: jobs, their turns, the workers and the cache."""
