"""Ways to bound the whole model at once, beside the search of its boxes.

Each is called after every round that leaves the gap open, and decides for itself whether it is due. It may
prove a bound with `Host.prove`, and offer points to the incumbent.
"""

from collections.abc import Callable

from gopt.bounding.decomposition.summary import structure_of
from gopt.bounding.fits.scaling import fit_without_scale
from gopt.model.model import Model
from gopt.presolve.blocks import separate
from gopt.presolve.symmetry.ordering import ordered
from gopt.search.global_bounds.convex_models import ConvexModels
from gopt.search.global_bounds.decomposition import Decomposition
from gopt.search.global_bounds.enumeration import Enumeration
from gopt.search.global_bounds.free_variables import FreeVariables
from gopt.search.global_bounds.host import Host
from gopt.search.global_bounds.minimisers import Minimisers
from gopt.search.global_bounds.point_search import PointSearch
from gopt.search.global_bounds.priced_blocks import PricedBlocks
from gopt.search.global_bounds.ratios import Ratios
from gopt.search.global_bounds.stand_ins import StandIn
from gopt.search.global_bounds.unboundedness import Unboundedness

WholeBound = Callable[[], None]


def whole_bounds(host: Host) -> list[WholeBound]:
    options = host.run.options
    bounds: list[WholeBound] = [Unboundedness(host)]
    is_continuous = not any(variable.integer for variable in host.run.problem.reduced.variables)
    if options.strategy == "auto" and options.relaxation:
        if options.levers.convexity and is_continuous:
            bounds.append(ConvexModels(host))
        if options.levers.free_variables:
            bounds.append(FreeVariables(host))
        if options.levers.second_order and is_continuous:
            bounds.append(Minimisers(host))
        if options.levers.ratios and options.presolves:
            bounds.append(Ratios(host))
        if options.levers.fits and options.presolves:
            bounds.append(StandIn(host, fit_without_scale))
    if options.strategy == "auto":
        bounds.append(PointSearch(host))
    if options.presolves and options.levers.blocks:
        bounds.append(PricedBlocks(host))
    if options.presolves and options.levers.enumeration and not is_continuous:
        bounds.append(Enumeration(host))
    if options.presolves and options.levers.symmetry:
        bounds.append(StandIn(host, _ordered_if_whole))
    if options.presolves:
        bounds.append(Decomposition(host))
    return bounds


def _ordered_if_whole(model: Model) -> Model | None:
    """Taking a model apart gains more than ordering it, and ordering rows would tie its pieces together."""
    return None if separate(model) or structure_of(model) else ordered(model)
