"""The deltalake side of delta-tables.ts: delta-tables.py OUT TABLE... saves the rows of the Nth table as OUT/N.parquet"""

import os
import sys

import pyarrow
import pyarrow.parquet
from deltalake import DeltaTable, QueryBuilder

out, *paths = sys.argv[1:]
for index, path in enumerate(paths):
    try:
        rows = QueryBuilder().register("t", DeltaTable(path)).execute("SELECT * FROM t").read_all()
        pyarrow.parquet.write_table(pyarrow.table(rows), f"{out}/draft")
        os.rename(f"{out}/draft", f"{out}/{index}.parquet")
    # A panic in Rust is no Exception.
    except BaseException as error:
        with open(f"{out}/{index}.txt", "w") as file:
            file.write(str(error))

# Arrow's worker threads can abort an ordinary exit.
os._exit(0)
