"""One RDD job a question, on local[2]. Argument: the folder of the generated chain. Prints JSON.

It is written to be quick: one session for all jobs, map-side combining, small tables broadcast, and only as
much of each line split as a job needs. Starting the session is not timed.
"""
import json
import sys
import time
from functools import lru_cache
from operator import add

from pyspark import SparkConf, SparkContext

folder = sys.argv[1]
conf = SparkConf().setMaster("local[2]").setAppName("peer")
conf.setAll([("spark.ui.enabled", "false"), ("spark.driver.host", "127.0.0.1"), ("spark.driver.bindAddress", "127.0.0.1")])
spark = SparkContext(conf=conf)
spark.setLogLevel("ERROR")
TO, VALUE, GAS, GAS_PRICE, TIME = 6, 7, 8, 9, 11


def rows(name, header, fields):
    lines = spark.textFile(f"{folder}/{name}.csv").filter(lambda line: not line.startswith(header))
    return lines.map(lambda line: line.split(",", fields))


def transactions():
    return rows("transactions", "hash", TIME + 1)


def by_month(value_of, source):
    def pairs(part):
        month = lru_cache(maxsize=4096)(lambda seconds: time.strftime("%Y-%m-01", time.gmtime(int(seconds))))
        return ((month(row[TIME]), value_of(row)) for row in part)

    return source.mapPartitions(pairs)


def sum_and_count(column, source):
    pairs = by_month(lambda row: (int(row[column]), 1), source)
    return pairs.reduceByKey(lambda a, b: (a[0] + b[0], a[1] + b[1]), 2).collect()


def sent_to(addresses):
    wanted = spark.broadcast(set(addresses))
    return transactions().filter(lambda row: row[TO] in wanted.value)


def to_contracts():
    return sent_to(rows("contracts", "address", 1).map(lambda row: row[0]).collect())


def top_ten(pairs):
    return pairs.reduceByKey(add, 2).takeOrdered(10, key=lambda pair: -pair[1])


def top_scams():
    ids = {}
    with open(f"{folder}/scams.json") as file:
        for scam in json.load(file)["result"].values():
            for address in scam["addresses"]:
                ids.setdefault(address, set()).add(scam["id"])
    return top_ten(sent_to(ids).flatMap(lambda row: [(scam, int(row[VALUE])) for scam in ids[row[TO]]]))


JOBS = {
    "monthly_count": lambda: by_month(lambda row: 1, transactions()).reduceByKey(add, 2).collect(),
    # The average's exact numerator is what is compared.
    "monthly_wei": lambda: [(month, total) for month, (total, _) in sum_and_count(VALUE, transactions())],
    "top_contracts": lambda: top_ten(to_contracts().map(lambda row: (row[TO], int(row[VALUE])))),
    "top_miners": lambda: top_ten(rows("blocks", "number", 13).map(lambda row: (row[9], int(row[12])))),
    "top_scams": top_scams,
    "gas_price": lambda: [(month, total / n) for month, (total, n) in sum_and_count(GAS_PRICE, transactions())],
    "contract_gas": lambda: [(month, total / n) for month, (total, n) in sum_and_count(GAS, to_contracts())],
    "overhead": lambda: [("bits", rows("blocks", "number", 9).map(lambda row: sum(4 * (len(f) - 2) for f in row[4:9])).sum())],
}

started = time.monotonic()
answers = {name: [[str(key), str(value)] for key, value in job()] for name, job in JOBS.items()}
print(json.dumps({"seconds": time.monotonic() - started, "answers": answers}))
spark.stop()
