"""From a plan to exact columns, with Polars."""
