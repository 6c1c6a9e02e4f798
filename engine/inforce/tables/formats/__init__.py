"""File formats of input tables: CSV and its separators, Excel workbooks, Parquet, and the row of headings."""
