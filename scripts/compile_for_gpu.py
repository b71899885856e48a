"""Compile the device code for an H100 without one, and count what it would launch.

Needs jax-cuda13-plugin and jax-cuda13-pjrt, and ptxas on PATH; docs/gpu.md has the commands.
"""

import argparse

from jaxvrp.measuring.gpu_audit.report import main

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--traffic", action="store_true", help="also with it: some minutes more")
    main(parser.parse_args().traffic)
