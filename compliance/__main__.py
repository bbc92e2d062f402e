"""`python -m compliance` is the `spincert` command."""

from compliance.cli import main

main(prog_name="spincert")
