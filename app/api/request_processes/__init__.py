"""Large requests, answered by processes of their own.

The API process has tight limits. A request that passes one is begun again by a request process,
which runs the same application under the operator's limits. So a large request never holds the
interpreter that small plates need, it can be stopped inside a kernel, and its memory is given back.
"""
