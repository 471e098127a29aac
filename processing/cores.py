"""How many threads to share work among."""

import os


def threads(most: int) -> int:
    """One for each core that this process may use, which on a cluster is not all of them."""
    allowed = getattr(os, "sched_getaffinity", None)
    return min(len(allowed(0)) if allowed else os.cpu_count() or 1, most)
