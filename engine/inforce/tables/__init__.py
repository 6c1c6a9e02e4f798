"""Input data: finding, reading and validating users' CSV, Excel and Parquet files and data frames."""
