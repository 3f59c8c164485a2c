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
