"""Correlative sparsity: the cliques of a chordal graph in which related things are neighbours."""

import heapq
from collections.abc import Collection, Iterable

Clique = tuple[int, ...]


def chordal_cliques(related: Iterable[Collection[int]]) -> list[Clique]:
    """The maximal cliques after eliminating by least degree. Each meets the earlier ones in one."""
    neighbours: dict[int, set[int]] = {}
    for group in related:
        for member in group:
            neighbours.setdefault(member, set()).update(group)
    queue = [(len(adjacent), vertex) for vertex, adjacent in neighbours.items()]
    heapq.heapify(queue)
    cliques: list[set[int]] = []
    containing: dict[int, list[set[int]]] = {vertex: [] for vertex in neighbours}
    while queue:
        degree, vertex = heapq.heappop(queue)
        if vertex not in neighbours or degree != len(neighbours[vertex]):
            continue
        clique = neighbours.pop(vertex)
        is_maximal = not any(clique <= earlier for earlier in containing[vertex])
        cliques += [clique] * is_maximal
        for other in clique - {vertex}:
            if is_maximal:
                containing[other].append(clique)
                neighbours[other] |= clique
            neighbours[other].discard(vertex)
            heapq.heappush(queue, (len(neighbours[other]), other))
    return [tuple(sorted(clique)) for clique in reversed(cliques)]
