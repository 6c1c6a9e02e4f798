"""Runs a settlement or an impact on a Dask cluster, with one task for each period.

The driver (`driver.py`) is the process that the user started. It sends the rules and each period's jobs to the cluster
(`connection.py`). A worker (`worker.py`) reads the input files itself, calculates every job that needs no earlier
period's result, and returns the results, errors and warnings (`messages.py`). The driver takes these in period order
and records them as if it had done the work, so a run is the same with or without a cluster. A carried job, such as a
running balance, needs the period before it, so the driver calculates it, using the parts that the worker could prepare.
"""
