"""Each customer has a bit for each kind of vehicle, which is set if that kind may come."""

from typing import Any, Self

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Bool, Int

from jaxvrp.device.arrays import at
from jaxvrp.device.insertion import Insertion
from jaxvrp.device.rule import BuildContext, Stretches
from jaxvrp.device.traits import Constraint

_WORD = 32


class Skills(Constraint):
    words: tuple[Int[Array, " node"], ...]
    kinds: Int[Any, " kind"]

    by_stop = ("words",)
    name = "skills"

    @classmethod
    def of(cls, context: BuildContext) -> Self | None:
        if "skills" not in context.signature:
            return None
        kinds = np.arange(context.signature.kinds, dtype=np.int32)
        return cls(words=_packed(context.instance.kinds.permitted, len(kinds)), kinds=kinds)

    def joined(self, stretches: Stretches) -> Self:
        quick = _packed(stretches.alike, len(self.kinds))
        words = (np.bitwise_and.reduceat(w[stretches.stop], stretches.first) for w in self.words)
        return self.changed(words=tuple(a & b for a, b in zip(words, quick, strict=True)))

    def allows(self, new: Insertion) -> Bool[Array, "*#edge"]:
        assert new.edge.kind is not None
        return _has([at(word, new.customer) for word in self.words], new.edge.kind)

    def suits(self, aboard: Bool[Array, " node"]) -> Bool[Array, " kind"]:
        words = [jnp.bitwise_and.reduce(jnp.where(aboard, word, -1)) for word in self.words]
        return _has(words, self.kinds)


def _packed(bits: Bool[np.ndarray, "row any_kinds"], kinds: int) -> tuple[Any, ...]:
    padded = np.pad(bits, ((0, 0), (0, -(-kinds // _WORD) * _WORD - bits.shape[1])))
    return tuple(np.packbits(padded, axis=1, bitorder="little").view("<i4").T.copy())


def _has(words: list[Int[Array, ""]], kind: Int[Array, "*#edge"]) -> Bool[Array, "*#edge"]:
    word = words[0]
    for index, later in enumerate(words[1:], 1):
        word = jnp.where(kind >= index * _WORD, later, word)
    return (word >> (kind & _WORD - 1)) & 1 == 1
