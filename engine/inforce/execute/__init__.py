"""The executor: from a plan to exact columns, with Polars. Start at executor.py."""
