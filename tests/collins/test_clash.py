import subprocess
import sys

import pytest

SCRIPT = """
import collins
print(collins.CollinsError.__name__)
"""


def run_script(folder, script=SCRIPT):
    (folder / "script.py").write_text(script)
    return subprocess.run([sys.executable, folder / "script.py"], capture_output=True, text=True)


@pytest.mark.parametrize("own", ["training.py", "decoding.py", "treebank/__init__.py"])
def test_a_users_module_is_named_and_not_run(tmp_path, own):
    (tmp_path / own).parent.mkdir(exist_ok=True)
    (tmp_path / own).write_text("print('the own module ran')")
    done = run_script(tmp_path)
    assert "ImportError: collins needs its own package" in done.stderr
    assert f"finds {tmp_path / own}. Rename" in done.stderr
    assert not done.stdout


def test_a_module_that_was_imported_first_is_named(tmp_path):
    (tmp_path / "training.py").touch()
    done = run_script(tmp_path, "import sys, training; del sys.path[0]" + SCRIPT)
    assert f"finds {tmp_path / 'training.py'}" in done.stderr


def test_directories_of_data_are_no_clash(tmp_path):
    for name in ("treebank", "training"):
        (tmp_path / name).mkdir()
    assert run_script(tmp_path).stdout == "CollinsError\n"
