"""What a command needs on Windows before it starts."""

import glob
import os
from collections.abc import Sequence


def expand_wildcards(arguments: Sequence[str]) -> list[str]:
    """Windows's shells leave ``*`` and ``?`` to the program. What matches no file stays as typed."""
    expanded = []
    for argument in arguments:
        pattern = argument.replace("[", "[[]")
        matches = glob.glob(pattern) if "*" in argument or "?" in argument else []  # noqa: PTH207
        expanded += sorted(matches) or [argument]
    return expanded


def cache_compiled_code_per_user() -> None:
    """Numba tries the installation's folder first, and on Windows that hangs if it is read-only."""
    from platformdirs import user_cache_path

    os.environ.setdefault("NUMBA_CACHE_DIR", str(user_cache_path("kinelab", appauthor=False)))
