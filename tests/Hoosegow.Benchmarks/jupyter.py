"""Runs so many small cells in a Jupyter kernel on this machine, and prints the time of each in ms."""

import sys
import time

from jupyter_client.manager import start_new_kernel

manager, client = start_new_kernel()


def time_cell(code: str) -> float:
    began = time.perf_counter()
    reply = client.execute_interactive(code, output_hook=lambda _: None, store_history=False)
    assert reply["content"]["status"] == "ok"
    return 1000 * (time.perf_counter() - began)


try:
    time_cell("x = 20")
    times = [time_cell("x + 22") for _ in range(int(sys.argv[1]))]
    print("\n".join(map(str, times)))
finally:
    manager.shutdown_kernel(now=True)
