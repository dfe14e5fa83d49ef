#!/usr/bin/env python3
"""A second checker of certificates, for small instances. It follows docs/certificate.md.

Usage: check_certificate.py INSTANCE.json CERTIFICATE.gz [INSTANCE.json CERTIFICATE.gz ...]

It prints each certificate's bound, or `rejected`. An instance is an object with `distances`, which has a row for each
client and null for a forbidden pair, and with `p` or `max_sites`. It may also have `weights`, `open`, `objective`,
`radius`, `opening_costs` and `unserved_cost`. Sites are counted from 0.
"""

from __future__ import annotations

import gzip
import json
import math
import struct
import sys
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from itertools import accumulate
from pathlib import Path
from typing import Any

INF = math.inf
LARGEST = 2**100
Units = Any  # An integer of any size, or INF.
Cut = tuple[list[tuple[int, list[int]]], list[int]]


def require(condition: bool) -> None:
    if not condition:
        raise ValueError


@cache
def floor(value: float, bits: int) -> int:
    return LARGEST if value == INF else min(math.floor(Fraction(value) * Fraction(2) ** bits), LARGEST)


@dataclass(frozen=True)
class Client:
    distances: dict[int, float]
    weights: list[float]
    fallback: Units
    limit: float
    ceiling: Units = INF  # Step M lowers the limit until every cost is under this.


@dataclass(frozen=True)
class Node:
    bits: int
    clients: dict[int, Client]
    opening: dict[int, int]
    fewest: int
    most: int
    constant: int = 0
    opened: frozenset[int] = frozenset()
    closed: frozenset[int] = frozenset()

    def cost(self, client: Client, distance: float) -> Units:
        """It is infinite beyond the client's limit."""
        if distance > client.limit or distance == INF:
            return INF
        cost = min(sum(floor(weight * distance, self.bits) for weight in client.weights), LARGEST)
        return cost if cost < client.ceiling else INF

    def costs(self, client: Client) -> dict[int, int]:
        costs = {j: self.cost(client, d) for j, d in client.distances.items() if j in self.opening}
        return {j: cost for j, cost in costs.items() if cost < INF}

    def pays(self, client: Client, sites: Any) -> Units:
        return min(client.fallback, self.cost(client, min((client.distances.get(j, INF) for j in sites), default=INF)))

    def fix(self, opened: Any = (), closed: Any = ()) -> Node:
        sites = set(self.opening)
        return replace(self, opened=self.opened | sites & set(opened), closed=self.closed | sites & set(closed))

    def least(self, constant: int, values: dict[int, int]) -> Units:
        free = sorted(value for j, value in values.items() if j not in self.opened | self.closed)
        sums = accumulate(free, initial=constant + sum(values[j] for j in self.opened))
        allowed = [total for k, total in enumerate(sums, len(self.opened)) if self.fewest <= k <= self.most]
        return INF if self.opened & self.closed else min(allowed, default=INF)

    def restrict(self, leaving: Any = (), kept: Any = ()) -> Node:
        gone = self.opened & set(leaving)
        opening = {j: f for j, f in self.opening.items() if j not in gone and (j not in self.closed or j in kept)}
        clients = {i: replace(client, fallback=self.pays(client, gone)) for i, client in self.clients.items()}
        fixed = [i for i, it in clients.items() if it.fallback < INF and self.pays(it, opening) == it.fallback]
        constant = self.constant + sum(self.opening[j] for j in gone) + sum(clients.pop(i).fallback for i in fixed)
        fewest, most = (1, 0) if self.opened & self.closed else (self.fewest - len(gone), self.most - len(gone))
        return Node(self.bits, clients, opening, fewest, most, constant)


class Checker:
    def __init__(self, instance: dict[str, Any], content: bytes) -> None:
        self.instance, self.bytes = instance, iter(content)
        self.rows = [{j: d for j, d in enumerate(row) if d is not None} for row in instance["distances"]]
        self.n, self.m = len(self.rows), len(instance["distances"][0])

    def number(self, end: int = 2**64) -> int:
        number, shift = 0, 0
        while (byte := next(self.bytes)) >= 128:
            number, shift = number | (byte - 128) << shift, shift + 7
        number = (number | byte << shift) % 2**64
        require(shift < 70 and number < end)
        return number

    def real(self) -> float:
        real: float = struct.unpack(">d", self.number().to_bytes(8, "little"))[0]
        require(real >= 0)
        return real

    def amount(self, node: Node) -> int:
        return floor(self.real(), node.bits)

    def ids(self, end: int) -> list[int]:
        ids = [total - 1 for total in accumulate(self.number() + 1 for _ in range(self.number()))]
        require(all(it < end for it in ids))
        return ids

    def multipliers(self, node: Node) -> dict[int, int]:
        listed = {i: self.amount(node) for i in self.ids(self.n)}
        paid = {i: node.pays(client, node.opened) for i, client in node.clients.items()}
        return {i: min(listed.get(i, 0 if paid[i] == INF else paid[i]), it.fallback) for i, it in node.clients.items()}

    def replacements(self, node: Node) -> Node:
        pairs = {j: self.number(self.m) for j in self.ids(self.m)}
        free = set(node.opening) - node.opened - node.closed
        for j, k in pairs.items():
            require(j in free and k in free and k not in pairs and node.opening[k] <= node.opening[j])
            require(all(node.pays(client, [k]) <= node.pays(client, [j]) for client in node.clients.values()))
            require(sum(node.opening[other] <= node.opening[j] for other in free - set(pairs)) >= node.fewest)
        return node.fix(closed=pairs).restrict() if pairs else node

    def relaxation(self, node: Node, known: list[Cut]) -> tuple[int, dict[int, int], list[Cut]]:
        multipliers, left_out = self.multipliers(node), self.ids(self.m)
        constant, values = node.constant + sum(multipliers.values()), dict(node.opening)
        cuts: list[Cut] = []
        shares: list[tuple[int, list[int], int]] = []
        for _ in range(self.number()):
            if position := self.number(len(known) + 1):
                cuts.append(known[position - 1])
            else:
                cuts.append(([(self.number(self.n), self.ids(self.m)) for _ in range(self.number())], self.ids(self.m)))
            (members, rounded_up), pi = cuts[-1], self.amount(node)
            counts = set(values) - node.closed - set(left_out)
            sets, twice = [[j for j in sites if j in counts] for _, sites in members], len(members)
            for j in counts:
                degree = sum(j in sites for sites in sets)
                half = (degree + (j in rounded_up)) // 2
                values[j], twice = values[j] - pi * half, twice + max(0, degree - 2 * half)
            left = [pi] * len(sets)
            for _ in range(self.number()):
                at, i, share = self.number(len(sets)), self.number(self.n), self.amount(node)
                shares.append((i, sets[at], share))
                left[at] -= share
            shares += [(i, sets[at], max(0, left[at])) for at, (i, _) in enumerate(members)]
            constant += sum(min(0, rest) for rest in left) - pi * (twice // 2)
        for i, client in node.clients.items():
            own = [(sites, share) for other, sites, share in shares if other == i]
            for j, cost in node.costs(client).items():
                values[j] -= max(0, multipliers[i] - cost - sum(share for sites, share in own if j in sites))
        return constant, values, cuts

    def islands(self, node: Node) -> Units:
        node = node.restrict(node.opened)
        multipliers = self.multipliers(node)
        listed = [(self.ids(self.n), self.ids(self.m)) for _ in range(self.number())]
        layout = [(set(clients) & set(node.clients), set(sites) & set(node.opening)) for clients, sites in listed]
        home, used = {i: sites for clients, sites in layout for i in clients}, {j for _, it in layout for j in it}
        require(len(home) == sum(len(it) for it, _ in layout) and len(used) == sum(len(it) for _, it in layout))
        values = dict(node.opening)
        for i, client in node.clients.items():
            for j, cost in node.costs(client).items():
                values[j] -= 0 if j in home.get(i, ()) else max(0, multipliers[i] - cost)
        parts = []
        for ids, sites in layout:
            keeps = {i for i in ids if multipliers[i] == LARGEST and set(node.costs(node.clients[i])) <= sites}
            clients = {i: node.clients[i] for i in keeps}
            clients |= {i: replace(node.clients[i], fallback=multipliers[i]) for i in ids - keeps}
            parts.append(list(accumulate(sorted(values[j] for j in sites), initial=0)))
            for _ in range(self.number()):
                fewest, most, mu = self.number(), self.number(), self.amount(node) - self.amount(node)
                query = Node(node.bits, clients, {j: values[j] + mu for j in sites}, fewest, most)
                costs = [min(c, it.fallback) for it in clients.values() for c in [LARGEST, *query.costs(it).values()]]
                step = math.gcd(LARGEST, *query.opening.values(), *costs)
                bound = -(-min(self.proof(query, []), LARGEST) // step) * step
                parts[-1] = [max(b, bound - mu * k) if fewest <= k <= most else b for k, b in enumerate(parts[-1])]
        parts.append(list(accumulate(sorted(value for j, value in values.items() if j not in used), initial=0)))
        mu, window = self.amount(node) - self.amount(node), self.amount(node)
        fewest, most, excess = max(node.fewest, 0), max(node.most, 0), {0: 0}
        total = node.constant + sum(multipliers[i] for i in node.clients if i not in home) - max(mu * fewest, mu * most)
        for part in parts:
            least, before, excess = min(b + mu * k for k, b in enumerate(part)), excess, {}
            total += least
            for count, so_far in before.items():
                for k, b in enumerate(part):
                    excess[count + k] = min(excess.get(count + k, window), so_far + b + mu * k - least)
        return total + (excess.get(most, window) if fewest == most else 0)

    def zones(self, node: Node) -> Units:
        node = node.restrict(node.opened)
        multipliers, values, total = self.multipliers(node), dict(node.opening), node.constant
        home: dict[int, set[int]] = {}
        for _ in range(self.number()):
            ids = [i for i in self.ids(self.n) if i in node.clients]
            listed = {j: self.amount(node) - self.amount(node) for j in self.ids(self.m)}
            parts = {j: part for j, part in listed.items() if j in node.opening}
            require(not any(i in home for i in ids))
            home |= {i: set(parts) for i in ids}
            values |= {j: values[j] - part for j, part in parts.items()}
            clients = {i: replace(node.clients[i], fallback=multipliers[i]) for i in ids}
            total += min(self.proof(Node(node.bits, clients, parts, 0, len(parts)), []), LARGEST)
        for i, client in node.clients.items():
            total += 0 if i in home else multipliers[i]
            for j, cost in node.costs(client).items():
                values[j] -= 0 if j in home.get(i, ()) else max(0, multipliers[i] - cost)
        return node.least(total, values)

    def dynamic_program(self, node: Node) -> Units:
        """It prunes no state, and so needs none of the suffixes."""
        node = node.restrict(node.opened)
        radii, given, mu = self.multipliers(node), self.multipliers(node), self.amount(node) - self.amount(node)
        multipliers = {i: min(given[i], radii[i]) for i in radii}
        order = [j for j in [self.number(self.m) for _ in range(self.number(self.m + 1))] if j in node.opening]
        require(len(set(order)) == len(order))
        values, rows = {j: f + mu for j, f in node.opening.items()}, {}
        for i, client in node.clients.items():
            values |= {j: values[j] - max(0, multipliers[i] - cost) for j, cost in node.costs(client).items()}
            rows[i] = {j: cost for j, cost in node.costs(client).items() if j in order and cost < radii[i]}
            require(len({multipliers[i], radii[i], *rows[i].values()}) <= 256)
        for _ in range(self.number(self.m + 1)):
            self.number(self.m + 1), self.amount(node)
        fewest, most = max(node.fewest, 0), max(node.most, 0)
        constant = node.constant - max(mu * fewest, mu * most)
        bound = constant + sum(multipliers.values()) + sum(min(0, value) for value in values.values())
        certain = sum(max(0, min([radii[i], *row.values()]) - multipliers[i]) for i, row in rows.items())
        bounds = [bound + certain + self.amount(node)] + [bound + max(0, values[j]) for j in values if j not in order]
        states = {(0, tuple(radii.values())): constant + sum(radii.values())}
        for at, j in enumerate(order):
            later = [min(row.get(k, radii[i]) for k in [-1, *order[at + 1 :]]) for i, row in rows.items()]
            before, states = states, {}
            for (count, paid), cost in before.items():
                served = [min(so_far, row.get(j, so_far)) for so_far, row in zip(paid, rows.values(), strict=True)]
                with_site = cost + node.opening[j] + mu + sum(served) - sum(paid)
                for more, costs, total in [(0, list(paid), cost), (int(fewest == most), served, with_site)]:
                    state = (count + more, tuple(map(max, costs, later)))
                    states[state] = min(total, states.get(state, total))
        bounds += [cost for (count, _), cost in states.items() if count == most or fewest != most]
        return INF if node.fewest > node.most else min(bounds)

    def proof(self, node: Node, cuts: list[Cut]) -> Units:
        step, floor_bound = chr(next(self.bytes)), node.least(node.constant, node.opening)
        if step == "E":
            sites = node.opened if len(node.opened) >= node.most else set(node.opening) - node.closed
            terms = [floor_bound] + [node.pays(client, sites) for client in node.clients.values()]
            return INF if INF in terms else sum(terms)
        if step == "L":
            return node.least(*self.relaxation(node, cuts)[:2])
        if step == "I":
            return self.islands(node)
        if step == "Z":
            return self.zones(node)
        if step == "D":
            return self.dynamic_program(node)
        if step == "C":
            listed = {i: node.clients[i] for i in self.ids(self.n) if i in node.clients}
            clients = {
                i: replace(it, weights=[], ceiling=INF, distances={j: it.distances[j] for j in node.costs(it)})
                for i, it in listed.items()
                if it.fallback == INF
            }
            opening = dict.fromkeys(node.opening, 2**40)
            cover = self.replacements(replace(node, bits=40, clients=clients, opening=opening, constant=0, fewest=0))
            return INF if self.proof(cover, []) > max(node.most, 0) * 2**40 else floor_bound
        bounds = []
        if step == "F":
            constant, values, cuts = self.relaxation(node, cuts)
            closed, opened = self.ids(self.m), self.ids(self.m)
            bounds = [node.fix(opened=[j]).least(constant, values) for j in closed if j in values]
            bounds += [node.fix(closed=[j]).least(constant, values) for j in opened if j in values]
            children = [node.fix(opened, closed)]
        elif step == "S":
            site = [self.number(self.m)]
            children = [node.fix(opened=site), node.fix(closed=site)]
        elif step == "B":
            i, radius, clients = self.number(self.n), self.real(), dict(node.clients)
            if i in clients and (cost := node.cost(clients[i], radius)) < INF:
                fallback = clients[i].fallback
                clients[i] = replace(clients[i], limit=radius, fallback=fallback if fallback < cost else INF)
            ball = [j for j, distance in self.rows[i].items() if distance <= radius]
            children = [replace(node, clients=clients), node.fix(closed=ball)]
        elif step == "K":
            k = self.number(self.m + 1)
            children = [replace(node, most=min(node.most, k)), replace(node, fewest=max(node.fewest, k + 1))]
        elif step == "M":
            a = self.amount(node)
            clients = {
                i: replace(it, ceiling=min(it.ceiling, a), fallback=it.fallback if it.fallback < a else INF)
                for i, it in node.clients.items()
            }
            bounds, children = [floor_bound + a], [replace(node, clients=clients)]
        else:
            require(step == "R")
            children = [node.restrict(self.ids(self.m), self.ids(self.m))]
        return min(bounds + [self.proof(child, cuts) for child in children])

    def bound(self) -> float:
        require(bytes(next(self.bytes) for _ in range(22)) == b"pmedian certificate 1\n")
        require((self.number(), self.number()) == (self.n, self.m))
        bits, radius = self.number(1781) - 890, self.real()
        given = {key: value for key, value in self.instance.items() if value is not None}
        objective, weights = given.get("objective", "median"), given.get("weights", [1] * self.n)
        is_median, already, unserved = objective == "median", given.get("open", []), given.get("unserved_cost")
        fallbacks = weights if objective == "coverage" else [] if unserved is None else [w * unserved for w in weights]
        limit = math.nextafter(radius, -INF) if objective == "center" else given.get("radius", INF)
        groups = [[self.number(self.n), *self.ids(self.n)] for _ in range(self.number())]
        listed, clients = [i for group in groups for i in group], {}
        require(len(set(listed)) == len(listed) and all(self.rows[i] == self.rows[it[0]] for it in groups for i in it))
        for group in groups + [[i] for i in range(self.n) if i not in listed]:
            fallback = min(sum(floor(fallbacks[i], bits) for i in group), LARGEST) if fallbacks else INF
            clients[group[0]] = Client(self.rows[group[0]], [weights[i] for i in group if is_median], fallback, limit)
        prices = [0 if j in already else f for j, f in enumerate(given.get("opening_costs", [0] * self.m))]
        opening = {j: floor(1 if objective == "count" else f, bits) for j, f in enumerate(prices)}
        root = Node(bits, clients, opening, given.get("p", 0), given.get("p", given.get("max_sites", self.m)))
        root = self.replacements(root.fix(opened=already).restrict(already))
        if not any(root.opening.values()):
            root = replace(root, fewest=min(root.most, len(root.opening)), most=min(root.most, len(root.opening)))
        bound = max(self.proof(root, []), 0)
        require(next(self.bytes, None) is None)
        if objective == "center":
            return max(radius if bound == INF else 0.0, *(min(row.values(), default=0.0) for row in self.rows))
        if bound == INF:
            return INF
        costs = [weights[i] * distance for i in range(self.n) for distance in self.rows[i].values() if is_median]
        if bits >= 0 and all(cost % 1 == 0 for cost in costs + fallbacks + prices):
            least, top = min(root.opening.values(), default=0) * (root.fewest == root.most), floor(2.0**53, bits)
            terms = [c for it in root.clients.values() for c in [it.fallback, *root.costs(it).values()] if c < top]
            step = math.gcd(root.constant + least * root.most, *(f - least for f in root.opening.values()), *terms) or 1
            bound = max(bound, min(-(-bound // step) * step, top))
        return max(float(bound / Fraction(2) ** bits), max(1, len(already)) * (objective == "count"))


if __name__ == "__main__":
    sys.setrecursionlimit(10_000)
    for instance, certificate in zip(sys.argv[1::2], sys.argv[2::2], strict=True):
        try:
            print(
                Checker(json.loads(Path(instance).read_text()), gzip.decompress(Path(certificate).read_bytes())).bound()
            )
        except (ValueError, StopIteration, RuntimeError, OSError, EOFError):
            print("rejected")
