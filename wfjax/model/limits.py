"""Sizes past which input is refused. A server may set lower ones."""

MAX_WORKERS = 200_000
MAX_JOBS = 500_000
MAX_PAIRS = 36_000_000  # of a worker and a job that they are qualified for; or the cells of a full table
MAX_ANT_SIDE = 30_000  # workers, or jobs; a larger problem is left to the exact side
MAX_DAYS = 1830  # of a calendar, which is five years
MAX_WORKER_DAYS = 50_000_000
MAX_LIMITS = 200_000
MAX_SUMS = 5_000_000  # of all limits together
MAX_TERMS = 100_000_000  # in those sums: a pair counts once for each sum that it is in
MAX_HOURS = 1e9
MAX_MONEY = 1e15
MAX_PROBLEMS = 100_000  # or variants, in one call
MAX_RUNS = 100_000
MAX_ANTS = 4096
MAX_THREADS = 1024
MAX_ITERATIONS = 2**30
MAX_SEED = 2**53  # the largest that every JSON reader keeps exact
MAX_FILE_BYTES = 1 << 30
MAX_UNPACKED_BYTES = 3 << 30
MAX_CELLS = 40_000_000
MAX_ROWS = 26_000_000
MAX_CRITERIA = 1000
MAX_OBJECTS = 100_000
MAX_RESAMPLES = 100_000
MAX_ICRA_WORK = 6e11  # about ten minutes
MAX_FAULTS = 1000  # reading stops here: more would only repeat the cause
MAX_HINTS = 20  # faults that get a nearest-name search, which reads every name

# The one rule for what is feasible: a plan may miss each limit on hours by this much, and every bound allows for that.
HOURS_TOLERANCE = 1e-6
HOURS_NOISE = 1e-9  # what float sums and solvers leave, far inside that tolerance
SLIVER = 1e-8  # hours: the stint that keeps a pair of the start, where no `min_hours` asks for more


def most_grid_cells(pairs: int) -> int:
    """Up to here the ants' tables are grids of workers by jobs, which are quicker. Past it they hold only pairs."""
    return max(1 << 22, 16 * pairs)
