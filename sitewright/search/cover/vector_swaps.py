"""Vectorised swap evaluation, for Rule.ANY: a site is weighed against the 63 most like it at once, a lane each.

A site's block lists each point that some but not all of the 64 serve, with one bit for each that does. A masked
vector addition for each point then gives all 64 gains.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from sitewright.arrays import Array
from sitewright.compiled import inner_kernel, instruction
from sitewright.search.cover.arrays import ALIKE, Arrays
from sitewright.search.cover.state import State


@inner_kernel
def build_block(m: Arrays, site: int, bits: Array) -> None:
    """Give a listed site its block, if there is room. `bits` is all zeros, and stays so."""
    first = end = m.blocks[-1, 0]
    if len(m.block_points) - first <= len(m.weight):
        return
    for lane in range(ALIKE):
        for point in m.points[m.starts[m.alike[site, lane]] : m.starts[m.alike[site, lane] + 1]]:
            m.block_points[end] = point
            end += bits[point] == 0
            bits[point] |= np.uint64(1) << np.uint64(lane)
    kept = first
    for point in m.block_points[first:end]:
        m.block_points[kept], m.block_bits[kept] = point, bits[point]
        kept += ~bits[point] != 0 and m.weight[point] > 0
        bits[point] = 0
    m.blocks[site, 0], m.blocks[site, 1], m.blocks[-1, 0] = first, kept, kept


@inner_kernel
def lane_gains(m: Arrays, s: State, site: int, gains: Array) -> None:
    """What each of `m.alike[site]` would earn in the chosen site's place, less a constant. Lane 0 is the site."""
    first, end, one = np.uint64(m.blocks[site, 0]), np.uint64(m.blocks[site, 1]), np.uint64(1)
    for lane in range(ALIKE):
        gains[lane] = 0.0
    while first < end:
        # The open points are marked in a word. Listing them would stall processors that do not reorder stores.
        free, count = np.uint64(0), min(end - first, np.uint64(64))
        for n in range(count):
            entry = first + count - one - np.uint64(n)
            free += free + np.uint64(s.times[m.block_points[entry]] == np.int32(m.block_bits[entry] & one))
        if free:
            _add_lanes(free, first, m.block_points, m.block_bits, m.weight, gains)
        first += count


@instruction
def _add_lanes(typing: Any, free: Any, first: Any, points: Any, bits: Any, weight: Any, sums: Any) -> Any:
    """For each bit n of `free`, which has one, add the weight of entry first + n to the sums of that entry's lanes.

    numba cannot vectorise this. Each byte of bits looks up eight 0s and 1s, as LLVM's own masks are slow
    on processors without AVX-512.
    """

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        points, bits, weight, sums = (
            context.make_array(t)(context, builder, a) for t, a in zip(signature.args[2:], arguments[2:], strict=True)
        )
        eight, zero, wide = ir.VectorType(ir.FloatType(), 8), ir.IntType(32)(0), ir.IntType(64)
        spelt = [eight([float(byte >> bit & 1) for bit in range(8)]) for byte in range(256)]
        table = cgutils.global_constant(builder, "lanes_of_byte", ir.ArrayType(eight, 256)(spelt))
        places = [builder.bitcast(builder.gep(sums.data, [wide(n)]), eight.as_pointer()) for n in range(0, ALIKE, 8)]
        totals = [cgutils.alloca_once_value(builder, builder.load(place, align=4)) for place in places]
        left = cgutils.alloca_once_value(builder, arguments[0])

        def item(array: Any, index: Any) -> Any:
            return builder.load(builder.gep(array.data, [builder.zext(index, wide)]))

        with cgutils.for_range(builder, builder.ctpop(arguments[0])):
            word = builder.load(left)
            builder.store(builder.and_(word, builder.sub(word, wide(1))), left)
            entry = builder.add(arguments[1], builder.cttz(word, cgutils.true_bit))
            value, mask = builder.fptrunc(item(weight, item(points, entry)), eight.element), item(bits, entry)
            one = builder.insert_element(eight(None), value, zero)
            spread = builder.shuffle_vector(one, one, ir.VectorType(zero.type, 8)(None))
            for n, total in enumerate(totals):
                byte = builder.and_(builder.lshr(mask, wide(8 * n)), wide(255))
                part = builder.fmul(builder.load(builder.gep(table, [zero, byte])), spread, flags=["contract"])
                builder.store(builder.fadd(builder.load(total), part, flags=["contract"]), total)
        for total, place in zip(totals, places, strict=True):
            builder.store(builder.load(total), place, align=4)

    return types.void(free, first, points, bits, weight, sums), emit
