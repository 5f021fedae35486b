"""Protocols and runs, with the ways to find them, their figures and the feed."""
