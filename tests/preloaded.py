"""What every server would import and load, done once for all that `tests.forked` starts."""

import os

# As the command does, before NumPy is imported.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from degreedesk.cli import startup

for warm_up in startup.WARM_UPS:
    warm_up()
