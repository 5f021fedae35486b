"""Wells to tests, for a file decode and for a run: matching them, and judging their controls."""
