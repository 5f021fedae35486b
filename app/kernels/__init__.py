"""Getting the kernels ready at a start: compiled on all cores, and loaded group by group.

The compilers are processes that only fill the cache. Whatever becomes of them, a process that
calls a kernel finds it there, waits for it, or compiles it itself.
"""
