"""The ten lines of counts that open a .nl file. They are text even in a binary file."""

from dataclasses import dataclass

from gopt.readers.nl.streams import TextStream

_BIG_ENDIAN = 2  # the last of the IEEE kinds of arithmetic; 1 is little-endian, and 0 is unstated


@dataclass(frozen=True)
class Header:
    variables: int
    constraints: int
    nonlinear_constraints: int  # they come first
    objectives: int
    defined_variables: int
    functions: int  # imported ones
    constraint_terms: int  # in all the J segments together
    objective_terms: int  # in all the G segments together
    nonlinear_variables: int
    integers: tuple[range, ...]
    binaries: range
    is_big_endian: bool
    is_like_scips: bool  # it has nonlinear variables in objectives, yet no nonlinear objective


def read_header(stream: TextStream) -> Header:
    if stream.key() not in "gb":
        raise stream.error("this is not a .nl file, which starts with 'g' (text) or 'b' (binary)")
    stream.skip_fields()  # options that only a .sol file needs

    variables, constraints, objectives, _, _, logical = _counts(stream, required=3, size=6)
    if logical:
        raise stream.error("logical constraints are not supported")
    if not variables:
        raise stream.error("the model has no variables")
    # Counts of complementarities may follow, but the r segment marks those.
    nonlinear_constraints, nonlinear_objectives = _counts(stream, required=2, size=2)
    _counts(stream, required=2, size=2)  # network constraints, which are stated like any other
    in_constraints, in_objectives, in_both = _counts(stream, required=3, size=3)
    _, functions, arithmetic = _counts(stream, required=2, size=3)
    if arithmetic > _BIG_ENDIAN:
        raise stream.error("the file's numbers are not IEEE doubles")

    # Variables come in groups, each with its integers last: nonlinear in both constraints and objectives,
    # in constraints only, in objectives only, and linear. The first three counts above are where groups end.
    binary, integer, *nonlinear_integers = _counts(stream, required=5, size=5)
    nonlinear = max(in_constraints, in_objectives)
    ends = [in_both, in_constraints, nonlinear, variables]
    sizes = [*nonlinear_integers, binary + integer]
    integers = tuple(range(end - size, end) for end, size in zip(ends, sizes, strict=True))
    if any(group.start < start for group, start in zip(integers, [0, *ends], strict=False)):
        raise stream.error("the counts of nonlinear and integer variables do not fit together")

    constraint_terms, objective_terms = _counts(stream, required=2, size=2)
    _counts(stream, required=2, size=2)  # lengths of names
    return Header(
        variables=variables,
        constraints=constraints,
        nonlinear_constraints=nonlinear_constraints,
        objectives=objectives,
        defined_variables=sum(_counts(stream, required=5, size=5)),
        functions=functions,
        constraint_terms=constraint_terms,
        objective_terms=objective_terms,
        nonlinear_variables=nonlinear,
        integers=integers,
        binaries=range(variables - integer - binary, variables - integer),
        is_big_endian=arithmetic == _BIG_ENDIAN,
        is_like_scips=in_objectives > 0 and not nonlinear_objectives,
    )


def _counts(stream: TextStream, required: int, size: int) -> list[int]:
    """The first counts on the next line. Old writers leave out the later ones, which are then zero."""
    stream.start_record()
    if (found := stream.fields_left()) < required:
        cause = f"this line of the header has {found} counts, not {required}"
        raise stream.error(f"{cause}; the file is truncated, or in the format from before 1993")
    counts = [stream.integer() if place < found else 0 for place in range(size)]
    if min(counts) < 0:
        raise stream.error(f"a count is negative: {min(counts)}")
    stream.skip_fields()
    return counts
