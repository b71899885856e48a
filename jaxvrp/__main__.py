"""`python -m jaxvrp`."""

from jaxvrp.cli.app import main

main()
