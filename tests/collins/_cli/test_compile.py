import subprocess
import sys

from common import ROOT

CHECK = """if True:
    import sys, pkgutil, importlib, numba, collins._cli
    assert collins._cli.main(["compile"]) == 0
    for package in ("training", "decoding"):
        for module in pkgutil.walk_packages(importlib.import_module(package).__path__, package +
        "."):
            for name, value in vars(importlib.import_module(module.name)).items():
                if isinstance(value, numba.core.dispatcher.Dispatcher):
                    print(name, len(value.signatures))
"""


def test_no_kernel_is_left_out():
    done = subprocess.run([sys.executable, "-c", CHECK], capture_output=True, text=True, cwd=ROOT)
    assert done.returncode == 0, done.stderr
    forms = dict(line.split() for line in done.stdout.splitlines())
    assert forms["parse_batch"] == "1"
    assert [name for name in forms if forms[name] == "0"] == []
