"""What the four models share: solving, and the lists of who serves whom."""

import time
from abc import ABC, abstractmethod
from typing import Any, ClassVar, Self, Unpack

import numpy as np

from .._arrays import Positions
from .._result import Result
from .._settings import Settings, check_keywords
from .._solve import run
from .._wording import percent, warn
from ._inputs import Costs, open_sites
from ._variables import INFEASIBLE, NOT_SOLVED, OPTIMAL, Problem, set_values, variables


class Model(ABC):
    """A model of spopt's.

    Attributes:
        problem: Its `status` and `objective.value()` are as in PuLP.
        fac_vars: For each facility, a variable whose `value()` is 1 if it is open.
        fac2cli: After `solve`, the clients of each facility.
        cli2fac: After `solve`, the facilities of each client.
        result: After `solve`, pmedian's own result, with its lower bound.
    """

    _facility_letter: ClassVar[str] = "y"
    fac2cli: list[list[int]]
    cli2fac: list[list[int]]
    result: Result

    def __init__(
        self, name: str, costs: Costs, question: Settings, p: int | None, predefined: Any, weights: Any = None
    ) -> None:
        self.name, self.problem = name, Problem(name)
        self._costs, self._question, self._p, self._shape = costs, question, p, costs.instance.shape
        self._open = open_sites(predefined, self._shape[1])
        self._weights = costs.instance._clients.values(1 if weights is None else weights, "weights")
        self.fac_vars = variables(self._facility_letter, self._shape[1])

    def solve(
        self,
        solver: object = None,
        results: bool = True,
        *,
        time_limit: float | None = None,
        **settings: Unpack[Settings],
    ) -> Self:
        """Solves the model, and returns it.

        Args:
            solver: Ignored, with any limits that it was given.
            results: Whether to compute `fac2cli` and the attributes that follow from it.
            time_limit: As in `pmedian.solve`. A solve that stops short of a proof keeps its solution, and warns.
            **settings: The solver's options, as in `pmedian.solve`.

        Raises:
            RuntimeError: The model is infeasible, or no solution was found.
        """
        check_keywords(settings)
        instance, settings = self._costs.instance, settings | self._question
        result = self.result = run(instance, self._p, self._weights, self._open, time_limit, settings, time.monotonic())
        self.problem.status = (
            INFEASIBLE if result.status == "infeasible" else NOT_SOLVED if result.objective is None else OPTIMAL
        )
        self.check_status()
        if result.status != "optimal":
            warn(f"the solve ended as `{result.status}`, within {percent(result.gap)} of the optimum")
        self._record(result)
        if results:
            self._summarise()
        return self

    def check_status(self) -> None:
        """Raises `RuntimeError` unless the model has a solution."""
        if self.problem.status != OPTIMAL:
            raise RuntimeError(f"Model is not solved: {'Infeasible' if self.problem.status else 'Not Solved'}.")

    def facility_client_array(self) -> None:
        """Sets `fac2cli`."""
        self.check_status()
        self.fac2cli = [[] for _ in range(self._shape[1])]
        for site in self.result.sites.tolist():
            self.fac2cli[site] = self._clients_of(site).tolist()

    def client_facility_array(self) -> None:
        """Sets `cli2fac`, from `fac2cli`."""
        sites: list[list[int]] = [[] for _ in range(self._shape[0])]
        for site, clients in enumerate(self.fac2cli):
            for client in clients:
                sites[client].append(site)
        self.cli2fac = sites

    def _summarise(self) -> None:
        self.facility_client_array()
        self.client_facility_array()

    def _record(self, result: Result) -> None:
        """Gives the variables and the objective their values."""
        set_values(self.fac_vars, np.isin(np.arange(self._shape[1]), result.sites))
        self.problem.objective.varValue = result.objective

    @abstractmethod
    def _clients_of(self, site: int) -> Positions:
        """The clients that an open site serves or covers."""
