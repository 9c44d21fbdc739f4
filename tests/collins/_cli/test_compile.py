import subprocess
import sys

from common import ROOT

CHECK = """if True:
    import pathlib, re, importlib, numba, collins._cli
    assert collins._cli.main(["compile"]) == 0
    for package in ("base", "training", "decoding"):
        for file in sorted(pathlib.Path(package).rglob("*.py")):
            if re.search(r"^@\\w*kernel$", file.read_text("utf-8"), re.MULTILINE):
                module = importlib.import_module(
                    ".".join(("collins._core", *file.with_suffix("").parts)))
                for name, value in vars(module).items():
                    if isinstance(value, numba.core.dispatcher.Dispatcher):
                        print(name, len(value.signatures))
"""


def test_no_kernel_is_left_out():
    done = subprocess.run([sys.executable, "-c", CHECK], capture_output=True, text=True, cwd=ROOT)
    assert done.returncode == 0, done.stderr
    forms = dict(line.split() for line in done.stdout.splitlines())
    assert forms["parse_batch"] == "1"
    assert [name for name in forms if forms[name] == "0"] == []
