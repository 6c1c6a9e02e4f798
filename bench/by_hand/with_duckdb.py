"""NEMSC under MR-00393 in hand-written DuckDB SQL: exact, with checks for repeated rows and missing prices."""

import sys
from pathlib import Path

import duckdb

data, out = Path(sys.argv[1]), Path(sys.argv[2])
SLOT = "(date - DATE '1970-01-01')::INTEGER * 288 + (hour::INTEGER - 1) * 12 + \"interval\"::INTEGER - 1"
# In cents. The floor under exports falls to the lowest market price on 2013-09-11.
FLOOR = "if(slot < (DATE '2013-09-11' - DATE '1970-01-01') * 288, -400, -200000)"


def source(table: str, types: dict[str, str]) -> str:
    path = data / table / f"*{next((data / table).iterdir()).suffix}"
    return f"read_csv('{path}', types = {types})" if path.suffix == ".csv" else f"read_parquet('{path}')"


meter = source("meter", {"injected": "DECIMAL(9, 3)", "withdrawn": "DECIMAL(9, 3)"})
database = duckdb.connect(config={"preserve_insertion_order": False})
database.execute(f"""
    CREATE TABLE points AS SELECT *, row_number() OVER ()::INTEGER AS p, dense_rank() OVER (ORDER BY kind, zone) AS c
        FROM read_csv('{data / "points.csv"}', all_varchar = true);
    CREATE TABLE prices AS SELECT {SLOT} AS slot, zone, (price * 100)::BIGINT AS price
        FROM {source("prices", {"price": "DECIMAL(9, 2)", "zone": "VARCHAR"})};
    CREATE TABLE rates AS
        WITH ontario AS (
            SELECT slot, price AS ontario, sum(price) OVER hour AS twelve, count(*) OVER hour AS n
            FROM prices WHERE zone = 'ON' WINDOW hour AS (PARTITION BY slot // 12))
        SELECT c, slot,
            CASE WHEN kind <> 'non_dispatchable' THEN price
                 WHEN n = 12 THEN sign(twelve) * ((abs(twelve) + 6) // 12) END::BIGINT AS paid,
            CASE WHEN kind <> 'intertie' THEN paid
                 WHEN price >= ontario THEN greatest(price, {FLOOR}) WHEN price < ontario THEN price END AS charged
        FROM (SELECT DISTINCT c, kind, zone FROM points) JOIN prices USING (zone) LEFT JOIN ontario USING (slot);
    CREATE TABLE by_point AS
        SELECT participant, p, slot // 12 AS h, count(*) AS n, count(amount) AS priced, sum(amount) AS amount,
            bit_count(bit_or(1 << (slot % 12))) AS intervals
        FROM (SELECT participant, p, slot,
                paid * (injected * 1000)::BIGINT - charged * (withdrawn * 1000)::BIGINT AS amount
            FROM (SELECT *, {SLOT} AS slot FROM {meter}) LEFT JOIN points USING (point) LEFT JOIN rates USING (c, slot))
        GROUP BY ALL;
""")
faults = database.execute("""
    SELECT (SELECT count(*) FROM by_point WHERE n <> intervals OR n <> priced)
        + (SELECT count(*) - count(DISTINCT (slot, zone)) FROM prices)
""").fetchall()
if faults[0][0]:
    sys.exit("repeated row or missing price")
database.execute(f"""
    COPY (SELECT participant, DATE '1970-01-01' + (h // 24)::INTEGER AS date, h % 24 + 1 AS hour,
            (sign(sum(amount)) * ((abs(sum(amount)) + 500) // 1000))::DECIMAL(16, 0) * 0.01 AS value
        FROM by_point GROUP BY participant, h) TO '{out}'
""")
