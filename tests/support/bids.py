"""The official BIDS validator."""

import json
import os
import subprocess
import sys
from pathlib import Path


def validator_errors(folder):
    scripts = Path(sys.executable).parent
    settings = {
        **os.environ,
        "PATH": f"{scripts}{os.pathsep}{os.environ['PATH']}",
        "DENO_NO_UPDATE_CHECK": "1",
    }
    command = [scripts / "bids-validator-deno", folder, "--format", "json", "--max-rows", "-1"]
    report = json.loads(subprocess.run(command, capture_output=True, env=settings, check=False).stdout)
    assert report["summary"]["totalFiles"] > 3
    return [issue for issue in report["issues"]["issues"] if issue["severity"] == "error"]
