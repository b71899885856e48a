"""Get a compiled program from memory, from the folder, or else from the compiler, and only once."""

import hashlib
import pickle
import threading
import zlib
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any, NamedTuple

import jax
from jax.experimental import serialize_executable
from jax.stages import Compiled, Lowered

from jaxvrp.device.hardware.mesh import Devices
from jaxvrp.device.programs import store
from jaxvrp.device.programs.environment import name_for

MOST_IN_MEMORY = 32
MOST_COMPILERS = 4
"""At once. Tracing takes turns in any case, and each may want a gigabyte."""

_memory: OrderedDict[Hashable, Future[Compiled]] = OrderedDict()
_compilers = threading.Semaphore(MOST_COMPILERS)
_lock, _thread = threading.Lock(), threading.local()


class Recipe(NamedTuple):
    """A program that need not exist yet."""

    what: str
    """All that it depends on, apart from the environment and `foreign`."""
    devices: Devices
    lower: Callable[[], Lowered]
    foreign: Hashable = None
    """A user's functions. Only tracing them tells whether the folder has the program."""
    first_call: Callable[[Compiled], None] | None = None
    """For a program that is not whole until it has run."""
    instead: Callable[[Exception], "Recipe"] | None = None
    """What to use if it cannot be compiled, or its first call fails."""

    @property
    def is_ready(self) -> bool:
        """Whether `get` will not have to wait for the compiler."""
        if held := _memory.get(self._key):
            return held.done()
        return not self.foreign and self.is_stored

    @property
    def is_stored(self) -> bool:
        return _storable(self.devices) and store.holds(name_for(self.what, self.devices))

    def keep(self) -> bool:
        """See that the folder has it whole, without holding it in memory. False if that fails."""
        if store.read(name_for(self.what, self.devices)) is None:
            self._fetched()
        return self.is_stored

    def get(self) -> Compiled:
        """A second thread that wants the same waits for the first."""
        own: Future[Compiled] = Future()
        with _lock:
            held = _memory.setdefault(self._key, own)
            _memory.move_to_end(self._key)
            while len(_memory) > MOST_IN_MEMORY:
                _memory.popitem(last=False)
        if held is own:
            try:
                own.set_result(self._fetched())
            except BaseException as error:  # noqa: BLE001 - raised by `result`
                _memory.pop(self._key, None)
                own.set_exception(error)
        return held.result()

    @property
    def _key(self) -> Hashable:
        return self.what, self.devices, self.foreign, store.folder()

    def _fetched(self) -> Compiled:
        try:
            compiled = self._loaded_or_compiled()
            if self.first_call:
                self.first_call(compiled)
        except Exception as error:
            if self.instead is None:
                raise
            return self.instead(error).get()
        return compiled

    def _loaded_or_compiled(self) -> Compiled:
        lowered, what = None, self.what
        if self.foreign:
            what += hashlib.sha256((lowered := self.lower()).as_text().encode()).hexdigest()
        name, storable = name_for(what, self.devices), _storable(self.devices)
        if storable and (loaded := _loaded(name, self.devices)):
            return loaded
        _thread.reused = False
        with _compilers:
            compiled = (lowered or self.lower()).compile()
        # One that came from a cache of JAX's own would be stored without its machine code.
        if storable and not _thread.reused:
            with suppress(Exception):  # A user's function may hold what cannot be stored.
                parts = serialize_executable.serialize(compiled)
                store.write(name, zlib.compress(pickle.dumps(parts), 1))
        return compiled


def is_compiling() -> bool:
    """On any thread, such as one that an earlier run has left at it."""
    with _lock:
        return not all(held.done() for held in _memory.values())


def recipe_for(
    what: str, devices: Devices, jitted: Any, *arguments: Any, foreign: Hashable = None
) -> Recipe:
    """For a function that depends on `what` and on the shapes of these arguments."""
    leaves, structure = jax.tree.flatten(arguments)
    shapes = [(leaf.shape, str(leaf.dtype)) for leaf in leaves]
    return Recipe(
        f"{what} {structure} {shapes}", devices, lambda: jitted.lower(*arguments), foreign
    )


def _storable(devices: Devices) -> bool:
    return jax.process_count() == 1 and not devices.mesh.is_multi_process


def _loaded(name: str, devices: Devices) -> Compiled | None:
    if (content := store.read(name)) is None:
        return None
    chips = list(devices.mesh.devices)
    try:
        code, inputs, outputs = pickle.loads(zlib.decompress(content))
        client = chips[0].client
        return serialize_executable.deserialize_and_load(code, inputs, outputs, client, chips)
    except Exception:  # noqa: BLE001 - whatever is wrong with it, compiling again mends it
        store.discard(name)
        return None


def _note_reuse(event: str, **_: Any) -> None:
    if event.endswith("compilation_cache/cache_hits"):
        _thread.reused = True


jax.monitoring.register_event_listener(_note_reuse)
