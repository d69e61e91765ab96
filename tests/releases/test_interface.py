"""A program that was written against a release keeps working."""

from pathlib import Path

import pytest

from tests.releases.interface import facts

RECORDS = sorted(Path(__file__).parent.glob("*/interface.txt"))


@pytest.mark.parametrize("record", RECORDS, ids=lambda path: path.parent.name)
def test_routes_flags_and_names_are_kept(local, record):
    then, now = set(record.read_text().splitlines()), set(facts(local.http))
    assert len(then) > 500
    assert sorted(fact for fact in then - now if not fact.endswith(" required")) == []
    # A new object may need its own fields, but nothing that was there may need more than it did.
    needed = [fact.removesuffix(" required") for fact in now - then if fact.endswith(" required")]
    assert sorted(name for name in needed if name in then or name.rpartition(" ")[0] in then) == []
