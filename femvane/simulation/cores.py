"""How many MPI ranks a run can keep busy."""

from femvane.common.memory import memory_limit, memory_needed
from femvane.experiments.base import Experiment

NODES_A_RANK = {2: 15_000, 3: 3_000}
"""By dimension. With fewer, starting a rank and talking to it cost more than it saves."""
MAX_RANKS = 16
"""Each rank holds the nodal arrays whole, so more than this gain little."""
RANK_BYTES = 2**29


def useful_ranks(experiment: Experiment) -> int:
    """One for a small mesh. For a large one, as many as its size, the cores and memory allow."""
    fields = experiment.empty_fields()
    if fields is None:
        return 1
    nodes, dimension = len(fields.points), 3 if fields.layout.geometry == "3d" else 2
    wanted = min(nodes // NODES_A_RANK[dimension], MAX_RANKS)
    if wanted < 2:
        return 1
    from femvane.common.pool import job_count

    spare = memory_limit()[0] - memory_needed(nodes / 2**dimension, dimension)
    return max(min(wanted, job_count(None), int(spare / RANK_BYTES)), 1)
