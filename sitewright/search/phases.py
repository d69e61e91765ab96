"""Parts of a search, each with a stop rule of its own that also ends when the whole search must."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from sitewright.search.context import Search
from sitewright.search.stop import Stop


def phase(search: Search, share: float) -> Search:
    """With that share of the time and the iterations that are left."""
    return replace(search, stop=search.stop.share(share))


def briefly(search: Search, iterations: float) -> Search:
    """For an inner search of a few iterations, which do not count as the outer one's."""
    return replace(search, stop=Stop(iterations=iterations, parent=search.stop.why))


@contextmanager
def leaving_time(search: Search, seconds: float, least_share: float = 0.3) -> Iterator[Search]:
    """Ends `seconds` before the time limit, as exact scoring follows, but keeps `least_share` of the time."""
    search.expect_scoring(seconds)
    share = max(least_share, 1 - seconds / max(search.stop.seconds_left, 1e-9))
    shorter = phase(search, share) if search.stop.timed else search
    yield shorter
    search.stop.reason = search.stop.reason or shorter.stop.reason
