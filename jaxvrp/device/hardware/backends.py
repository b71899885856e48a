"""Start JAX's backends, so that the CPU's works even if a GPU's does not."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import jax

_GPU_BACKENDS = "cuda", "rocm", "oneapi"
_JAXS_ADVICE = re.compile(r" \((you may need to|set JAX_PLATFORMS).*|\. Available backends.*")


@cache
def start_backends() -> str | None:
    """The cause, if a GPU's plugin failed. It is kept, because JAX gives it only once."""
    with _plugin_errors() as causes:
        try:
            jax.devices()
        # JAX asserts if its list of platforms has only CUDA, and there is no card.
        except (RuntimeError, AssertionError) as error:
            platforms = jax.config.values["jax_platforms"]
            causes.append(str(error) or f"JAX_PLATFORMS is {platforms}, which has no device")
            jax.config.update("jax_platforms", "cpu")
            try:
                jax.devices("cpu")
            finally:
                jax.config.update("jax_platforms", platforms)
        causes.extend(_quiet_failures())
    if not causes:
        return None
    return f"JAX could not start the GPU ({_JAXS_ADVICE.sub('', ' '.join(causes[0].split()))})"


def gpus() -> list[Any]:
    try:
        return jax.devices("gpu")
    except RuntimeError:
        return []


@contextmanager
def _plugin_errors() -> Iterator[list[str]]:
    """A plugin that fails its own checks, as with an old driver, is logged with a traceback."""
    causes: list[str] = []
    guesses: list[logging.LogRecord] = []

    def passes(record: logging.LogRecord) -> bool:
        if record.exc_info:
            causes.append(str(record.exc_info[1]))
        elif "is not installed" in record.getMessage():  # Wrong, if a plugin has failed.
            guesses.append(record)
        else:
            return True
        return False

    logger = logging.getLogger("jax._src.xla_bridge")
    logger.addFilter(passes)
    try:
        yield causes
    finally:
        logger.removeFilter(passes)
    for guess in () if causes else guesses:
        logger.handle(guess)


def _quiet_failures() -> list[str]:
    """A backend may be registered to fail without a word, until it is asked for by name."""
    causes = []
    for name in _GPU_BACKENDS:
        try:
            jax.devices(name)
        except RuntimeError as error:
            if "failed to initialize" in str(error):
                causes.append(str(error))
    return causes
