"""Random NumPy programs, with statements, views, in-place updates and mixed types.

A program grows a line at a time, and keeps each line that NumPy runs without an error.
"""

import random
import re
import warnings

import numpy as np
from scipy import sparse

NAMES = {"np": np, "sparse": sparse}
SIZE = 4

# A, B and C stand for any variables, N for a number, T for a type and K for a small index.
NUMBERS = """
0; 1; 2; -3; 7; 100; 0.5; -1.5; 2.75; 40.0; True; np.int8(5); np.float32(0.25); np.float64(-2.5); np.uint8(3)
"""
TYPES = "float; float; float; int; int; bool; bool; np.int8; np.uint8; np.int32; np.float32; A.dtype; A.dtype"
SOURCES = """
x > N; x <= N; x[K] > N; x * N; x[::-1] - N; x.reshape(2, 2); x[K]; np.where(x > N, N, N)
np.where(x[K] < N, N, N); np.zeros(4); np.ones((2, 2)); np.full(4, N); np.array([N, N, N, N]); np.eye(2)
np.zeros(()); np.arange(4); np.array([x[K], N, x[K] > N, N]); np.array([x[K] > N, True, x[K] < N, False])
np.array(x[K])
"""
VALUES = """
A + B; A - B; A * B; A * N; N + A; N - A; A / 4; A // 3; A % 3; A ** 2; -A; abs(A); ~A; A & B; A | B; A ^ B
A > B; A <= N; A == N; A != B; ~(A > N); np.logical_and(A, B); np.logical_not(A); np.sign(A); np.floor(A)
np.maximum(A, B); np.minimum(A, N); np.clip(A, 0, 3); np.clip(A, B, 50); np.round(A); np.square(A); np.sin(A)
np.add(A, B, dtype=T); np.where(A, B, C); np.where(A > N, B, N); np.select([A > N], [B], N); A.astype(T)
A.astype(T, copy=False); np.asarray(A); np.asarray(A, T); np.asarray(A, dtype=T); np.array(A)
np.array(A, dtype=T); np.array([A, B]); np.ascontiguousarray(A); A.copy(); np.copy(A); np.atleast_1d(A)
A.real; A; A[K]; A[:2]; A[::-1]; A[1:]; A[...]; A[..., K]; A[[0, 1]]; A[None]; A.T; A.ravel(); A.flatten()
A.T.ravel(); A.reshape(2, -1); A.reshape(-1); np.reshape(A, -1); np.squeeze(A); np.flip(A); np.roll(A, 1)
A.flat[K]; np.diag(A); np.broadcast_to(A, (2, 4)); np.split(A, 2)[K]; np.tile(A, 2)[:4]; np.triu(A)
np.take(A, [1, 0]); np.pad(A, 1)[:4]; np.concatenate([A, B]); np.hstack([A, N]); np.stack([A, B])
np.column_stack([A, B]); np.append(A, B); np.insert(A, 0, N); np.zeros_like(A); np.ones_like(A, T)
np.full_like(A, N); np.full(4, A); np.full_like(A, B); np.r_[A, B]; A.sum(); np.sum(A, axis=0)
np.sum(A, dtype=T); np.sum([A, B], axis=0); A.prod(); A.max(); np.min(A, axis=-1); sum(A); np.mean(A); A.var()
np.any(A); A.all(); np.cumsum(A); np.diff(A); np.ptp(A); np.count_nonzero(A); np.trace(A)
np.sum(A, where=B > N); np.average(A); np.trapezoid(A); np.gradient(A); np.linalg.norm(A, 1); np.polyval(A, N)
A @ B; np.dot(A, B); A.dot(B); np.inner(A, B); np.outer(A, B)[:2]; np.kron(A, B)[:4]; np.convolve(A, B)[:4]
np.einsum("i->", A); np.einsum("i,i", A, B); np.einsum("ij->ji", A); np.multiply.outer(A, B)[K]
np.tensordot(A, B, 1); sparse.csr_array(np.tri(4, dtype=T)) @ A; A.item(K); A.tolist()[K] * N; A.item(K) > N
np.piecewise(A, [A > N], [N, N])
"""
STATEMENTS = """
A += B; A -= N; A *= B; A *= N; A /= 2; A |= B; A &= B; A **= 2; A[K] = B; A[K] = N; A[K] += N; A[...] = B
A[:2] *= N; A[1:] = A[:-1]; A[[0, 0]] += B; A[A > N] = N; A[..., K] *= N; A.fill(N); A.flat[K] = N
A.flat[K] = B[K]; A.put(K, N); np.add(A, B, C); np.multiply(A, N, out=B); np.clip(A, 0, 1, A)
np.negative(A, A); np.greater(A, N, out=B); np.add(A, N, out=B, where=C > N)
np.add(A, B, out=C, casting="unsafe"); A.cumsum(None, None, B.ravel()); np.round(A, 0, B)
np.copyto(A, B, casting="unsafe"); np.add.at(A, [0, 0], N); np.fill_diagonal(A, N); np.put(A, K, B)
np.dot(A, B, C); np.putmask(A, np.arange(A.size) > 0, N); np.matmul(A, B, C)
np.concatenate([A[:2], B[:2]], 0, C); np.mean(A, 0, None, B)
"""


def _choices(text):
    return [each.strip() for each in text.strip().replace("\n", ";").split(";")]


class Program:
    def __init__(self, seed):
        self._random = random.Random(seed)
        self._names, self._lines = ["x"], []
        for kind in [SOURCES] * 3 + self._random.choices([VALUES, STATEMENTS], [3, 2], k=6):
            self._grow(kind)
        self.source = self._source(self._lines, self._names)
        self.function = _compiled(self.source)

    def _grow(self, kind):
        template = self._random.choice(_choices(kind))
        for _ in range(8):
            line, names = self._filled(template), self._names
            if kind is not STATEMENTS:
                line, names = f"v{len(names)} = {line}", [*names, f"v{len(names)}"]
            if _runs(self._source([*self._lines, line], names)):
                self._lines, self._names = [*self._lines, line], names
                return

    def _filled(self, template):
        choose = self._random.choice
        template = re.sub(r"(?<!\.)\bT\b", lambda _: choose(_choices(TYPES)), template)
        template = re.sub(r"\bN\b", lambda _: choose(_choices(NUMBERS)), template)
        template = re.sub(r"\bK\b", lambda _: choose("01"), template)
        names = {letter: choose(self._names) for letter in "ABC"}
        return re.sub(r"\b[ABC]\b", lambda found: names[found[0]], template)

    @staticmethod
    def _source(lines, names):
        """It returns every item of every variable, so that no change through an alias goes unseen."""
        result = f"return [item for each in ({', '.join(names)},) for item in np.ravel(each)]"
        return "\n    ".join(["def program(x):", *lines, result])


def _compiled(source):
    names = dict(NAMES)
    exec(source, names)
    return names["program"]


def _runs(source):
    try:
        with warnings.catch_warnings(action="error"):
            return 0 < len(_compiled(source)(np.array([0.3, -7.1, 55.7, 2.2]))) < 150
    except Exception:
        return False
