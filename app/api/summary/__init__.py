"""The summary of many runs over HTTP."""
