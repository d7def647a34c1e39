"""``python -m mcslib``."""

from mcslib.cli.main import main

main()
