"""Run a JAX function, loops and all, as one kernel of an NVIDIA GPU: a warp for each call.

XLA launches a kernel for every few operations, and asks the host at each turn of a loop whose
length is data. So the function's jaxpr is translated to PTX, which XLA launches as it is. The 32
threads of a warp all work out each scalar, so they never diverge, and share out each array.
"""
