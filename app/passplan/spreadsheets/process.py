"""Starts the reading process, and takes its answer."""

import os
import pickle
import subprocess
import sys

from passplan.spreadsheets.sheets import Sheet, UnreadableError


def too_large(max_bytes: int) -> UnreadableError:
    return UnreadableError(f"has more rows and cells than fit the size limit of {max_bytes} bytes")


def read_in_process(data: bytes, max_bytes: int) -> list[Sheet]:
    command = [sys.executable, "-P", "-m", "passplan.spreadsheets", str(max_bytes)]
    paths = os.pathsep.join(filter(None, sys.path))
    child = subprocess.run(command, input=data, capture_output=True, env=os.environ | {"PYTHONPATH": paths})
    if child.returncode:
        last_words = child.stderr.decode(errors="replace").strip()
        if "memory" in last_words.lower():
            raise too_large(max_bytes)
        raise UnreadableError(f"is not a readable workbook ({last_words[-200:] or 'its reader was killed'})")
    answer: list[Sheet] | UnreadableError = pickle.loads(child.stdout)
    if isinstance(answer, UnreadableError):
        raise answer
    return answer
