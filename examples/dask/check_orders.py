"""Checks each partition of a data set against the same rules, in parallel.

    python examples/dask/check_orders.py [SCHEDULER]

Without the address of a scheduler, it starts a cluster on this machine. No rule may need the rows
of another partition, so partition the data by what the rules join on.
"""

import sys
from pathlib import Path

import flora
from dask.distributed import Client, LocalCluster

Order = dict[str, str | int | None]
PARTITIONS, SIZE = 8, 5000


def read_partition(number: int) -> list[Order]:
    """Stands for reading a file or a table. It runs on a worker, so no data passes the client."""
    return [
        {"id": n, "customer": f"c{n % 97}" if n % 1000 else None, "total": n % 2010, "days": n % 7}
        for n in range(number * SIZE, (number + 1) * SIZE)
    ]


def faults(number: int, rules: flora.Program) -> list[tuple[int, str]]:
    engine = flora.Engine(memory=1 << 30).load(rules).add_objects("order", read_partition(number))
    return [(answer["Order"], answer["Fault"]) for answer in engine.query("Order[fault->>Fault]")]


def main() -> None:
    rules = flora.Program(Path(__file__).with_name("orders.flr"))
    cluster = sys.argv[1] if sys.argv[1:] else LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with Client(cluster) as client:
        found = client.gather(client.map(faults, range(PARTITIONS), rules=rules))
    for order, fault in sorted(fault for partition in found for fault in partition):
        print(f"order {order}: {fault}")


if __name__ == "__main__":
    main()
