"""Limits on input, set above real use. config/README.md lists them for users."""

MIN_SAMPLED_ALPHA = 0.05  # a tick holds up to 2^(52/α) steps, and a float holds 2^1024
SMALLEST_SCALE, LARGEST_SCALE = 1e-30, 1e30
MAX_START_SITE = 1e130  # j²/Z² steps must fit a float
MAX_DIMENSION = 10
MAX_SITES = 1_000_000
MAX_TICKS = 10**12
LAST_ARRIVAL = 1e300  # some searches take longer than a float holds, and are cut off here
MAX_TRAP_DEPTH = 300.0  # in units of 1/β; the square of e^depth must fit a float
MAX_FORMULA_LENGTH = 500
MAX_FORMULA_DEPTH = 50
MAX_SEED = 2**63 - 1
MAX_PARTICLES = 10**13
MAX_ATTEMPTS = 10**9  # for one particle under resetting, which then takes about a minute
MAX_ROWS = 100_000
MAX_SHARDS = 2_000_000
MAX_JOBS = 200_000
MAX_CONFIG_BYTES = 1_000_000
MAX_CONFIG_VALUES = 500_000
MAX_CONFIG_DEPTH = 20
MAX_NAME_LENGTH = 200
