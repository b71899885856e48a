"""What the package raises and warns about."""


class InputError(ValueError):
    """The data or options cannot be used. The message names the place and the cause."""


class NoPlanError(InputError):
    """No plan is as asked."""


class JaxvrpWarning(UserWarning):
    """The run goes on, but perhaps not as its user expects."""


class ClusterError(RuntimeError):
    """The processes of a run have lost each other, or disagree."""


class RoadsError(InputError):
    """The roads cannot be had from the server or the map, or do not join the stops."""
