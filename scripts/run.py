"""The same as `jaxvrp solve`: python scripts/run.py --instance R101 --out out/"""

import sys

from jaxvrp.cli.app import main

if __name__ == "__main__":
    main(["solve", *sys.argv[1:]])
