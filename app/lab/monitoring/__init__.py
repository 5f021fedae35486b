"""Many runs summed up, and what in them calls for a look."""
