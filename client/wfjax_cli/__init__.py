"""The `wfjax` command. Its flags are public; its Python names are not."""

import time

STARTED = time.monotonic()  # before the other imports, which count against `--timeout`
