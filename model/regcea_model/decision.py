"""Which strategy to choose: verdicts, the efficient frontier, acceptability and the value of information."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from regcea_model.model import Floats

Amount = TypeVar("Amount", float, Floats)


def net_benefit(cost: Amount, qalys: Amount, willingness_to_pay: Amount | float) -> Amount:
    return willingness_to_pay * qalys - cost


class Verdict(NamedTuple):
    icer: float | None
    net_benefit: float
    verdict: str


def judge(delta_cost: float, delta_qalys: float, willingness_to_pay: float) -> Verdict:
    """Net benefit decides, so a cheaper and worse therapy is cost-effective when its ratio is high.

    A tie, identical outcomes included, keeps the comparator.
    """
    benefit = net_benefit(delta_cost, delta_qalys, willingness_to_pay)
    if delta_cost == delta_qalys == 0:
        return Verdict(None, benefit, "not_cost_effective")
    if delta_cost <= 0 <= delta_qalys:
        return Verdict(None, benefit, "dominant")
    if delta_qalys <= 0 <= delta_cost:
        return Verdict(None, benefit, "dominated")
    return Verdict(delta_cost / delta_qalys, benefit, "cost_effective" if benefit > 0 else "not_cost_effective")


class Place(NamedTuple):
    status: str
    comparator: int | None = None
    icer: float | None = None


def frontier(cost: Sequence[float], qalys: Sequence[float]) -> list[Place]:
    """The place of each strategy.

    On the frontier, the comparator is the next cheaper strategy on it. A dominated strategy's comparator
    costs no more and gives no less. Ties: of identical strategies the first listed stands and dominates the
    others; a strategy exactly on the line between two others stays on the frontier.
    """

    def icer(dearer: int, cheaper: int) -> float:
        return float((cost[dearer] - cost[cheaper]) / (qalys[dearer] - qalys[cheaper]))

    places = [Place("frontier")] * len(cost)
    efficient: list[int] = []
    for strategy in sorted(range(len(cost)), key=lambda i: (cost[i], -qalys[i])):
        if efficient and qalys[strategy] <= qalys[efficient[-1]]:
            places[strategy] = Place("dominated", efficient[-1])
            continue
        while len(efficient) > 1 and icer(efficient[-1], efficient[-2]) > icer(strategy, efficient[-1]):
            places[efficient.pop()] = Place("extendedly_dominated")
        efficient.append(strategy)
    for cheaper, dearer in pairwise(efficient):
        places[dearer] = Place("frontier", cheaper, icer(dearer, cheaper))
    return places


def acceptability(benefit: Floats) -> Floats:
    """The share of draws in which each strategy is best, from net benefit [draw, strategy]. Ties share a draw."""
    best = benefit == benefit.max(axis=1, keepdims=True)
    return (best / best.sum(axis=1, keepdims=True)).mean(axis=0)


def best_on_average(benefit: Floats) -> int:
    """The strategy on the acceptability frontier, which need not be the one most often best."""
    return int(np.argmax(benefit.mean(axis=0)))


def evpi(benefit: Floats) -> float:
    """What choosing anew in every draw gains over choosing once."""
    return float((benefit.max(axis=1) - benefit[:, best_on_average(benefit)]).mean())
