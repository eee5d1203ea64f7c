"""How hard to try: `FINSERIES_STRESS=50 pytest tests/stress` makes fifty times the effort."""

import os

EFFORT = int(os.environ.get("FINSERIES_STRESS", "1"))
