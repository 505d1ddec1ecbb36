"""Work for a worker process, which has to import it."""

import os
import time

from acquisition.errors import KinelabError


def run_code(code, *, progress):
    scope = {"os": os, "time": time, "KinelabError": KinelabError, "progress": progress}
    exec(code, scope)
    return scope.get("result")
