"""Released calls in one order for lab software.

The rows that one entry of a run releases are a *batch*. Each store appends its batches to a
*stream* of its own, at rising *positions*, which are times in microseconds. A restore puts batches
back into the streams that they came from, and a cursor says how far a client has read in each
stream. So rows that come back late reach just the clients that have not had them.

A stream can be read up to its *head*. A restore writes runs in any order, and raises the heads only
when it ends.
"""
