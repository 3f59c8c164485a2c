"""Operations on vectors of doubles, for kernels, which may not allocate."""

from gopt.runtime.compiling import Array, kernel


@kernel
def dot(a: Array, b: Array) -> float:
    total = 0.0
    for index in range(len(a)):
        total += a[index] * b[index]
    return total


@kernel
def add_multiple(target: Array, factor: float, source: Array) -> None:
    for index in range(len(target)):
        target[index] += factor * source[index]


@kernel
def copy(target: Array, source: Array) -> None:
    for index in range(len(target)):
        target[index] = source[index]


@kernel
def fill(target: Array, value: float) -> None:
    for index in range(len(target)):
        target[index] = value
