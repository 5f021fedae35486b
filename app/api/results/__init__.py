"""The feed of released calls over HTTP."""
