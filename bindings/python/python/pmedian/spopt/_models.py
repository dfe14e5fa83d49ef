"""The four models. The names and the order of their arguments are spopt's."""

from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from .._arrays import Positions, Reals, count, real
from .._result import Result
from .._settings import Settings
from ._base import Model
from ._inputs import Costs, column, geometry_costs, matrix_costs, refuse_capacities
from ._variables import Variable, assignment_variables, set_values, variables


class _AssigningModel(Model):
    """A model that sends each client to one facility, which is its nearest open one."""

    @cached_property
    def cli_assgn_vars(self) -> NDArray[np.object_]:
        """A variable for each client and facility. The array is built when it is first read."""
        return assignment_variables(self._shape, self.result.assignment if hasattr(self, "result") else None)

    def _record(self, result: Result) -> None:
        super()._record(result)
        vars(self).pop("cli_assgn_vars", None)

    def _clients_of(self, site: int) -> Positions:
        return np.flatnonzero(self.result.assignment == site)


class _CoveringModel(Model):
    """A model in which a client belongs to every open facility within the radius."""

    @cached_property
    def aij(self) -> Reals:
        """1 for each client and facility within the radius of each other, and else 0."""
        return self._is_within(slice(None)).astype(np.float64)

    def _clients_of(self, site: int) -> Positions:
        return np.flatnonzero(self._is_within([site]))

    def _is_within(self, sites: Any) -> NDArray[np.bool_]:
        return self._costs.columns(sites) <= (self._question.get("radius") or 0)


class PMedian(_AssigningModel):
    """Opens `p_facilities` so that the weighted distance is least. After `solve`, `mean_dist` is its mean."""

    mean_dist: float

    def __init__(self, name: str, costs: Costs, weights: Any, p: int, predefined: Any) -> None:
        super().__init__(name, costs, Settings(), count(p, "p_facilities"), predefined, weights)
        self.ai_sum = float(self._weights.sum())

    @classmethod
    def from_cost_matrix(
        cls,
        cost_matrix: Any,
        weights: Any,
        p_facilities: int,
        predefined_facilities_arr: Any = None,
        facility_capacities: Any = None,
        fulfill_predefined_fac: bool = False,
        name: str = "p-median",
    ) -> Self:
        refuse_capacities(facility_capacities=facility_capacities, fulfill_predefined_fac=fulfill_predefined_fac)
        return cls(name, matrix_costs(cost_matrix), weights, p_facilities, predefined_facilities_arr)

    @classmethod
    def from_geodataframe(
        cls,
        gdf_demand: Any,
        gdf_fac: Any,
        demand_col: str,
        facility_col: str,
        weights_cols: str,
        p_facilities: int,
        facility_capacity_col: str | None = None,
        predefined_facility_col: str | None = None,
        fulfill_predefined_fac: bool = False,
        distance_metric: str = "euclidean",
        name: str = "p-median",
    ) -> Self:
        refuse_capacities(facility_capacity_col=facility_capacity_col, fulfill_predefined_fac=fulfill_predefined_fac)
        costs = geometry_costs(gdf_demand, gdf_fac, demand_col, facility_col, distance_metric)
        weights, predefined = column(gdf_demand, weights_cols), column(gdf_fac, predefined_facility_col)
        return cls(name, costs, weights, p_facilities, predefined)

    @cached_property
    def aij(self) -> Reals:
        """Each distance times its client's weight."""
        return self._weights[:, np.newaxis] * self._costs.columns(slice(None))

    def get_mean_distance(self) -> None:
        """Sets `mean_dist`."""
        self.check_status()
        self.mean_dist = (self.result.objective or 0.0) / self.ai_sum if self.ai_sum else np.nan

    def _summarise(self) -> None:
        super()._summarise()
        self.get_mean_distance()


class PCenter(_AssigningModel):
    """Opens `p_facilities` so that the greatest distance is least. After `solve`, `weight_var` holds that distance."""

    def __init__(self, name: str, costs: Costs, p: int, predefined: Any) -> None:
        super().__init__(name, costs, Settings(objective="center"), count(p, "p_facilities"), predefined)
        self.weight_var = Variable("W")

    @classmethod
    def from_cost_matrix(
        cls, cost_matrix: Any, p_facilities: int, predefined_facilities_arr: Any = None, name: str = "p-center"
    ) -> Self:
        return cls(name, matrix_costs(cost_matrix), p_facilities, predefined_facilities_arr)

    @classmethod
    def from_geodataframe(
        cls,
        gdf_demand: Any,
        gdf_fac: Any,
        demand_col: str,
        facility_col: str,
        p_facilities: int,
        predefined_facility_col: str | None = None,
        distance_metric: str = "euclidean",
        name: str = "p-center",
    ) -> Self:
        costs = geometry_costs(gdf_demand, gdf_fac, demand_col, facility_col, distance_metric)
        return cls(name, costs, p_facilities, column(gdf_fac, predefined_facility_col))

    @cached_property
    def aij(self) -> Reals:
        """The distances."""
        return self._costs.columns(slice(None))

    def _record(self, result: Result) -> None:
        super()._record(result)
        self.weight_var.varValue = result.objective


class MCLP(_CoveringModel):
    """Opens `p_facilities` so that the most weight is within `service_radius`. The objective is that weight.

    After `solve`, `n_cli_uncov` counts the clients that are not covered, and `perc_cov` is the percentage that are.
    """

    _facility_letter = "x"
    n_cli_uncov: int
    perc_cov: float

    def __init__(self, name: str, costs: Costs, weights: Any, radius: float, p: int, predefined: Any) -> None:
        question = Settings(objective="coverage", radius=real(radius, "service_radius"))
        super().__init__(name, costs, question, count(p, "p_facilities"), predefined, weights)
        self.cli_vars = variables("y", self._shape[0])

    @classmethod
    def from_cost_matrix(
        cls,
        cost_matrix: Any,
        weights: Any,
        service_radius: float,
        p_facilities: int,
        predefined_facilities_arr: Any = None,
        name: str = "mclp",
    ) -> Self:
        return cls(name, matrix_costs(cost_matrix), weights, service_radius, p_facilities, predefined_facilities_arr)

    @classmethod
    def from_geodataframe(
        cls,
        gdf_demand: Any,
        gdf_fac: Any,
        demand_col: str,
        facility_col: str,
        weights_cols: str,
        service_radius: float,
        p_facilities: int,
        predefined_facility_col: str | None = None,
        distance_metric: str = "euclidean",
        name: str = "mclp",
    ) -> Self:
        costs = geometry_costs(gdf_demand, gdf_fac, demand_col, facility_col, distance_metric)
        weights, predefined = column(gdf_demand, weights_cols), column(gdf_fac, predefined_facility_col)
        return cls(name, costs, weights, service_radius, p_facilities, predefined)

    def uncovered_clients(self) -> None:
        """Sets `n_cli_uncov`, from `fac2cli`."""
        self.n_cli_uncov = self._shape[0] - len(set().union(*self.fac2cli))

    def get_percentage(self) -> None:
        """Sets `perc_cov`, from `n_cli_uncov`."""
        self.perc_cov = 100 * (1 - self.n_cli_uncov / self._shape[0])

    def _record(self, result: Result) -> None:
        super()._record(result)
        self.problem.objective.varValue = result.covered_weight
        set_values(self.cli_vars, ~np.isin(np.arange(self._shape[0]), result.left_out))

    def _summarise(self) -> None:
        super()._summarise()
        self.uncovered_clients()
        self.get_percentage()


class LSCP(_CoveringModel):
    """Opens the fewest facilities that put every client within `service_radius`."""

    def __init__(self, name: str, costs: Costs, radius: float, predefined: Any) -> None:
        question = Settings(objective="count", radius=real(radius, "service_radius"))
        super().__init__(name, costs, question, None, predefined)

    @classmethod
    def from_cost_matrix(
        cls,
        cost_matrix: Any,
        service_radius: float,
        predefined_facilities_arr: Any = None,
        demand_quantity_arr: Any = None,
        facility_capacity_arr: Any = None,
        name: str = "lscp",
    ) -> Self:
        refuse_capacities(facility_capacity_arr=facility_capacity_arr, demand_quantity_arr=demand_quantity_arr)
        return cls(name, matrix_costs(cost_matrix), service_radius, predefined_facilities_arr)

    @classmethod
    def from_geodataframe(
        cls,
        gdf_demand: Any,
        gdf_fac: Any,
        demand_col: str,
        facility_col: str,
        service_radius: float,
        predefined_facility_col: str | None = None,
        demand_quantity_col: str | None = None,
        facility_capacity_col: str | None = None,
        distance_metric: str = "euclidean",
        name: str = "lscp",
    ) -> Self:
        refuse_capacities(facility_capacity_col=facility_capacity_col, demand_quantity_col=demand_quantity_col)
        costs = geometry_costs(gdf_demand, gdf_fac, demand_col, facility_col, distance_metric)
        return cls(name, costs, service_radius, column(gdf_fac, predefined_facility_col))
