"""Runs the ptcfem-solve that the first argument names, in 1 GiB of memory."""
import os
import subprocess
import sys
import tempfile
import unittest

PROGRAM = os.path.abspath(sys.argv.pop(1))


def limit_memory() -> None:
    if sys.platform == "linux":
        import resource
        resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))


def run(*flags: str) -> "subprocess.CompletedProcess[str]":
    return subprocess.run([PROGRAM, *flags], capture_output=True, encoding="utf-8", timeout=120, preexec_fn=limit_memory,
                          env=os.environ | {"OMP_NUM_THREADS": "2"})


class InEmptyFolder(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(folder.name)
