"""Compiles the largest kernels once, so that parallel test workers do not each do it."""

import examiner
from tests.builders import filing, network
from tests.support import SAMPLES

if __name__ == "__main__":
    examiner.examine(filing(network("A", groups={"area": None}), network("B", 13.0)))
    examiner.examine(SAMPLES / "plan-r13")
