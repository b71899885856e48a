"""Compile the device code for an H100 without one, and count what it would launch.

Needs jax-cuda13-plugin and jax-cuda13-pjrt, and ptxas on PATH; docs/gpu.md has the commands.
"""

from jaxvrp.measuring.gpu_audit.report import main

if __name__ == "__main__":
    main()
