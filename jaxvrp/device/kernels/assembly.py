"""Write PTX, NVIDIA's portable assembly. The driver assigns real registers, and drops dead code."""

from collections import ChainMap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from typing import Any, NamedTuple

import numpy as np

WARP = 32


class Word(NamedTuple):
    """A register of each thread: 32 bits, or a flag."""

    name: str
    uniform: bool
    """All threads have the same."""
    below: int | None = None
    """Where it is known to lie in `range(below)`."""

    def __str__(self) -> str:
        return self.name

    @property
    def is_flag(self) -> bool:
        return self.name.startswith("%p")


THREAD = Word("%thread", uniform=False, below=WARP)
Operand = Word | int


class Assembly:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self._numbers = count()
        self._known: ChainMap[tuple[Any, ...], Word] = ChainMap()

    def text(self) -> str:
        names = next(self._numbers)
        declared = f".reg .b32 %r<{names}>;", f".reg .pred %p<{names}>;", ".reg .b64 %address;"
        return "\n".join([*declared, *self.lines])

    def fresh(self, flag: bool, uniform: bool) -> Word:
        return Word(f"%{'p' if flag else 'r'}{next(self._numbers)}", uniform)

    def do(self, instruction: str, *operands: object) -> None:
        self.lines.append(f"{instruction} {', '.join(map(str, operands))};")

    def op(self, instruction: str, *operands: Operand) -> Word:
        """The result of a pure instruction, which is written only once in each scope."""
        if (key := (instruction, *map(str, operands))) not in self._known:
            flag = instruction.startswith("setp") or instruction.endswith(".pred")
            uniform = all(isinstance(each, int) or each.uniform for each in operands)
            self._known[key] = self.fresh(flag, uniform)
            self.do(instruction, self._known[key], *operands)
        return self._known[key]

    def constant(self, value: np.generic) -> Word:
        if value.dtype == bool:
            return self.op("setp.ne.s32", int(value.item()), 0)
        return self.op("mov.b32", int(value.view(np.int32)))

    def select(self, flag: Word, chosen: Word, otherwise: Word) -> Word:
        if chosen == otherwise:
            return chosen
        if not chosen.is_flag:
            return self.op("selp.b32", chosen, otherwise, flag)
        unless = self.op("and.pred", self.op("not.pred", flag), otherwise)
        return self.op("or.pred", self.op("and.pred", flag, chosen), unless)

    def bits(self, word: Word) -> Word:
        return self.op("selp.b32", 1, 0, word) if word.is_flag else word

    def flag(self, word: Word) -> Word:
        return word if word.is_flag else self.op("setp.ne.s32", word, 0)

    def shuffled(self, word: Word, thread: Operand, mode: str = "idx") -> Word:
        """Another thread's: that of this number's last bits, or with "bfly" of their XOR."""
        if word.uniform:
            return word
        moved = self.op(f"shfl.sync.{mode}.b32", self.bits(word), thread, WARP - 1, -1)
        uniform = mode == "idx" and (isinstance(thread, int) or thread.uniform)
        return (self.flag(moved) if word.is_flag else moved)._replace(uniform=uniform)

    def loaded(self, parameter: str, size: int, place: Word, offset: int) -> Word:
        """Of an array that no thread writes. `size` is that of an element, in bytes."""
        if (key := (parameter, place.name, offset)) not in self._known:
            self._known[key] = self.fresh(False, place.uniform)
            address = self._address(parameter, size, place, offset)
            self.do(f"ld.global.nc.u{8 * size}", self._known[key], address)
        return self._known[key]

    def store(
        self, parameter: str, size: int, place: Word, offset: int, word: Word, when: Word
    ) -> None:
        bits = self.bits(word)
        address = self._address(parameter, size, place, offset)
        self.do(f"@{when} st.global.u{8 * size}", address, bits)

    def assign(self, variables: Sequence[Word], words: Sequence[Word]) -> None:
        """All at once, so that variables may change places."""

        def move(variable: Word, word: Word) -> Word:
            self.do("mov.pred" if word.is_flag else "mov.b32", variable, word)
            return variable

        pairs = [(a, b) for a, b in zip(variables, words, strict=True) if a.name != b.name]
        changed = {variable.name for variable, _ in pairs}
        kept = [move(self.fresh(b.is_flag, False), b) if b.name in changed else b for _, b in pairs]
        for (variable, _), word in zip(pairs, kept, strict=True):
            move(variable, word)

    def label(self) -> str:
        return f"L{next(self._numbers)}"

    def mark(self, label: str) -> None:
        self.lines.append(f"{label}:")

    def jump(self, label: str, unless: Word | None = None) -> None:
        self.do("bra.uni" if unless is None else f"@!{unless} bra.uni", label)

    @contextmanager
    def scope(self) -> Iterator[None]:
        """For code that may be skipped or repeated, whose results later code cannot use."""
        self._known = self._known.new_child()
        yield
        self._known = self._known.parents

    def _address(self, parameter: str, size: int, place: Word, offset: int) -> str:
        """Worked out at each use: to keep one for each array would take all the registers."""
        self.do("ld.param.u64", "%address", f"[{parameter}]")
        self.do("cvta.to.global.u64", "%address", "%address")
        self.do("mad.wide.s32", "%address", place, size, "%address")
        return f"[%address+{size * offset}]"
