"""Looking after Redis itself: its settings, its space and its chores."""
