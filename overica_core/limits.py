"""The sizes past which input is refused, before its memory is allocated."""

from overica_core.errors import InputError

# The search for the leading directions takes up to 16 kB a channel, which makes 2 GiB.
MAX_CHANNELS = 2**17
MAX_SQUARE_CHANNELS = 1024  # where a p×p matrix or thousands of dense rows are held
MAX_RANK = 64  # for fourth moments, which grow as p⁴
MAX_WIDE_RANK = 144  # without them. Wider data is fitted in its leading directions
MAX_GENCOV_ENTRIES = 2**25  # s·m: past it, Step I would take several GB
MAX_COMPONENTS = 512
MAX_GENCOVS = 10_000
MAX_FILE_BYTES = 2**30  # of a file that is read whole; a .npy file is mapped, and has no limit
MAX_UNPACKED_BYTES = 2**31
MAX_PIXELS = 64_000_000
MAX_PATCH = 16
MAX_SOUND_SAMPLES = 150_000_000  # over all channels and sources


def check_limit(amount: float, limit: float, what: str, remedy: str) -> None:
    if amount > limit:
        raise InputError(f"{what} is {amount:,.0f}, over the limit of {limit:,.0f}. {remedy}")


def check_blends(count: int, values: int) -> None:
    """Blends, and the pictures in them, are all held at once. A colour pixel is three values."""
    what = f"The number of pixels in {count:,} pictures together, with a colour one as three,"
    check_limit(count * values, MAX_PIXELS, what, "Scale them down, or use fewer.")
