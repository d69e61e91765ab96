"""The crossover's kernels against sets and enumeration."""

from itertools import product

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from sitewright.search.cover import Cover
from sitewright.search.cover.crossover import graft, split
from sitewright.search.cover.knapsack import Knapsack
from sitewright.search.cover.operators import Operators
from tests.search.cover.test_cover import search


@pytest.fixture(params=range(20))
def case(request):
    """Site n serves points n to n + 2 of a line. Two plans of eight sites have some in common."""
    rng = np.random.default_rng(request.param)
    dense = np.tri(40, 42, 2, bool) & ~np.tri(40, 42, -1, bool)
    rows = sparse.csr_array(dense)
    ops = Operators(Cover(rows.indptr, rows.indices, rng.integers(1, 6, 42) * 1.0), search(request.param))
    sites = rng.permutation(40)
    return ops, dense, np.sort(sites[:8]), np.sort(sites[5:13])


@pytest.mark.parametrize("share", [0, 0.4, 1])
def test_a_graft_has_the_donors_sites_in_its_region_and_the_parents_outside(case, share):
    ops, dense, parent, donor = case
    sites, region, grafted = graft(ops.arrays, ops.rng_state, parent, donor, share)
    assert len(set(region)) == len(region) == min(1 + int(13 * share), 13) and set(region) <= {*parent, *donor}
    assert sorted(sites) == sorted(set(donor) & set(region) | set(parent) - set(region))
    assert grafted == bool(set(sites) - set(parent))

    changed = dense[[*region, *set(sites) ^ set(parent)]].any(axis=0)
    still, moving = split(ops.arrays, sites, parent, region)
    assert sorted(moving) == sorted(site for site in sites if (dense[site] & changed).any())
    assert sorted([*still, *moving]) == sorted(sites)


def test_a_merge_is_the_best_mix_of_the_parts_in_which_two_plans_differ(case):
    ops, dense, ours, theirs = case
    common, differing = np.intersect1d(ours, theirs), np.setxor1d(ours, theirs)
    open_points = dense[differing] & ~dense[common].any(axis=0)
    count, part = connected_components(open_points @ open_points.T)
    mixes = [
        [*common, *differing[np.array(sides)[part] == np.isin(differing, ours)]]
        for sides in product([False, True], repeat=count)
    ]
    best = max(dense[sites].any(axis=0) @ ops.cover.weight for sites in mixes if len(sites) <= 8)
    child = ops.merged(ops.plan(ours), ops.plan(theirs), Knapsack(8.0, 0.0))
    assert len(child.sites) <= 8 and child.value == best == dense[child.sites].any(axis=0) @ ops.cover.weight
