"""Every plug-in, by kind, in the order in which a search uses them. docs/architecture.md has the recipes.

They are named and not imported, so that a search loads only the kinds that it comes to need.
"""

REWRITES = (
    "presolve.flat_directions:with_flat_directions_fixed",
    "presolve.reduction:with_fewer_variables",
    "presolve.reduction:in_normal_form",
    "presolve.strengthening:with_perfect_squares",
    "presolve.strengthening:with_far_forms",
    "presolve.singularities:without_singularities",
    "presolve.multiple_roots.flat_rows:with_gaps",
    "presolve.convex_forms:with_squares",
    "presolve.cases.kinks:with_kink_rows",
    "presolve.cases.hulls:with_hulls",
    "presolve.cases.switches:with_switches",
    "presolve.cones:with_cones",
)

CONTRACTORS = (
    "bounding.contractors.global_domain:WithinGlobalDomain",
    "bounding.contractors.propagation:ConstraintPropagation",
    "bounding.contractors.cases:Cases",
    "bounding.contractors.quotients:Quotients",
    "bounding.contractors.shaving:Shaving",
    "bounding.contractors.affine_hull:AffineHull",
    "bounding.contractors.newton:IntervalNewton",
)
# Batches solve their LP in one of these. Dives have their warm LP in this place.
RELAXATIONS = (
    "bounding.relaxation.lifted_step:LiftedRelaxation",
    "bounding.contractors.affine:AffineBound",
)
# Contractors that use the LP's point, or improve on it.
LATE_CONTRACTORS = (
    "bounding.contractors.fits:Fits",
    "primal.candidates:Candidates",
)

SEPARATORS = (
    "bounding.separators.envelopes:Envelopes",
    "bounding.separators.tangent_planes:TangentPlanes",
    "bounding.separators.odd_cycles:OddCycles",
    "bounding.separators.integer_cuts:IntegerCuts",
)

BRANCHERS = (
    "bounding.branching.smear:Smear",
    "bounding.branching.splits:LargestError",
    "bounding.branching.splits:WidestSide",
)

HEURISTICS = (
    "primal.heuristics.moves:Anneal",
    "primal.heuristics.moves:SolveRelaxed",
    "primal.heuristics.moves:SolveFromInside",
    "primal.heuristics.moves:RoundOff",
    "primal.heuristics.moves:CompleteNewest",
    "primal.heuristics.sub_problems:OuterApproximation",
    "primal.heuristics.sub_problems:NeighbourhoodSearch",
    "primal.heuristics.sub_problems:LinearPart",
)

GLOBAL_BOUNDS = (
    "search.global_bounds.unboundedness:Unboundedness",
    "search.global_bounds.convex_models:ConvexModels",
    "search.global_bounds.free_variables:FreeVariables",
    "search.global_bounds.ratios:Ratios",
    "search.global_bounds.stand_ins:FitWithoutScale",
    "search.global_bounds.point_search:PointSearch",
    "search.global_bounds.priced_blocks:PricedBlocks",
    "search.global_bounds.enumeration:Enumeration",
    "search.global_bounds.stand_ins:Symmetry",
    "search.global_bounds.parts:Parts",
    "search.global_bounds.chains:Chains",
)
