"""Discovery in a process of its own, which keeps ocpa out of the caller's."""

from concurrent.futures import wait

from ocalign_core.discovery.behaviour import behaviour_of
from ocalign_core.discovery.miner import mine
from ocalign_core.discovery.options import DiscoveryOptions
from ocalign_core.discovery.origin import marked
from ocalign_core.log.event_log import EventLog
from ocalign_core.net.petri_net import Net
from ocalign_core.run.pool import WorkerDied, WorkerPool
from ocalign_core.support.errors import OCAlignError


def discover(log: EventLog, options: DiscoveryOptions | None = None) -> Net:
    """Discover a net with ocpa's inductive miner. The same log and options give the same net.

    With the default threshold, each execution that was used aligns at cost 0. The work is done in a spawned
    process, which Ctrl+C ends at once. A script needs the guard `if __name__ == "__main__":`.
    """
    behaviour = behaviour_of(log, options or DiscoveryOptions())
    try:
        with WorkerPool(1) as pool:
            mined = pool.submit(mine, behaviour)
            while not mined.done():
                wait([mined], timeout=0.2)  # Ctrl+C cannot break an endless wait on Windows
            net: Net = mined.result()
    except WorkerDied as error:
        raise OCAlignError(f"no net was discovered: {error}. Try fewer activities or variants") from None
    return marked(net, log)
