"""How much one input may hold. Each limit lies far above real use, and bounds the time and memory of a reading."""

from burntrack.errors import InputError

MOST_BYTES = 64 * 2**20
MOST_MEMBERS = 10_000
MOST_ARCHIVE_DEPTH = 3
MOST_LINES = 2_000_000
MOST_DEPTH = 32
MOST_COLUMNS = 500
MOST_CELLS = 50_000_000
MOST_FIELD_SETS = 1000
MOST_TITLE_LINES = 50
MOST_TRACKS = 100_000
MOST_TRACK_POINTS = 20_000
MOST_ORBITS = 100_000
MOST_SENSORS = 10_000
MOST_NAME_CHARACTERS = 128
MOST_VALUE_CHARACTERS = 200
MOST_NOTES = 200

# UTC has whole leap seconds from 1972, and the series for the Sun ends in 2100.
FIRST_YEAR, LAST_YEAR = 1972, 2099


def check_size(byte_count: int) -> None:
    if byte_count > MOST_BYTES:
        raise InputError(f"it is larger than {MOST_BYTES // 2**20} MiB; split it into several files")


def check_count(count: int, most: int, things: str) -> None:
    if count > most:
        raise InputError(f"it holds more than {most:,} {things}; split it into several files")
