"""Runs each line of its input as SQL in Spark, and prints a line of JSON with the rows or the error."""

import json
import sys

from pyspark.sql import SparkSession

builder = SparkSession.builder.master("local[1]")
for name, value in json.loads(sys.argv[1]).items():
    builder = builder.config(name, value)
spark = builder.getOrCreate()
spark.sparkContext.setLogLevel("OFF")

for line in sys.stdin:
    try:
        reply = {"rows": [row.asDict(recursive=True) for row in spark.sql(line).collect()]}
    except Exception as error:
        reply = {"error": str(error)[:2000]}
    print("@" + json.dumps(reply, default=str), flush=True)
