"""Which folders make the wheel. They are named here, since a clone may lack the links to them."""

from setuptools import find_packages, setup

CORE = ("base", "treebank", "training", "decoding")

own = find_packages(include=["collins*"], exclude=["collins._core.*"])
core = find_packages(include=[f"{name}*" for name in CORE])
setup(
    packages=own + [f"collins._core.{name}" for name in core],
    package_dir={"collins": "collins"} | {f"collins._core.{name}": name for name in CORE},
)
