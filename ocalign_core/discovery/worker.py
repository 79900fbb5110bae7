"""Discovery in a process of its own, which keeps ocpa out of the caller's."""

import multiprocessing
import os
import signal
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor

from ocalign_core.discovery.behaviour import behaviour_of
from ocalign_core.discovery.miner import mine
from ocalign_core.discovery.options import DiscoveryOptions
from ocalign_core.errors import OCAlignError
from ocalign_core.log.event_log import EventLog
from ocalign_core.net.petri_net import Net


def discover(log: EventLog, options: DiscoveryOptions | None = None) -> Net:
    """Discover a net with ocpa's inductive miner. The same log and options give the same net.

    With the default threshold, each execution that was used aligns at cost 0. The work is done in a spawned
    process, which Ctrl+C ends at once. A script needs the guard `if __name__ == "__main__":`.
    """
    behaviour = behaviour_of(log, options or DiscoveryOptions())
    try:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            worker = pool.submit(os.getpid).result()
            try:
                return pool.submit(mine, behaviour).result()
            except KeyboardInterrupt:
                os.kill(worker, signal.SIGTERM)
                raise
    except BrokenExecutor:
        raise OCAlignError("Discovery ended early. It may have run out of memory: try fewer activities.") from None
