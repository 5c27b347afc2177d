"""A limit on the memory of the process gives an exception, and the interpreter lives on."""

import subprocess
import sys

import pytest

SCRIPT = """
import resource, sys
import diosearch

kind, column = {"AS": (resource.RLIMIT_AS, 0), "DATA": (resource.RLIMIT_DATA, 5)}[sys.argv[1]]
mapped = int(open("/proc/self/statm").read().split()[column]) * resource.getpagesize()
resource.setrlimit(kind, (mapped + (int(sys.argv[2]) << 20), resource.RLIM_INFINITY))
for search in [
    lambda: diosearch.solve("a^2 + b^2 + c^2 = d^2 + f^2 + g^2", bound=13, all=True, threads=1),
    lambda: diosearch.solve("x + y = z", bound=2500, domain="positive", primitive=False, threads=1),
    lambda: diosearch.solve("x^4 + y^4 = z^4 + w^4", bound=200, threads=1),
]:
    try:
        print(len(search()))
    except (diosearch.InputError, MemoryError) as error:
        assert "ulimit" in str(error), error
        print(type(error).__name__)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells what is mapped")
@pytest.mark.parametrize(
    ("kind", "mebibytes", "expected"),
    [
        ("AS", 20, ["MemoryError"] * 3),
        ("AS", 110, ["MemoryError", "MemoryError", "1"]),
        ("DATA", 110, ["MemoryError", "MemoryError", "1"]),
    ],
)
def test_a_search_beyond_the_limit_raises(kind, mebibytes, expected):
    command = [sys.executable, "-c", SCRIPT, kind, str(mebibytes)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=100, check=False)
    assert (result.returncode, result.stdout.split()) == (0, expected), result.stderr
