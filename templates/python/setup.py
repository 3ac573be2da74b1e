"""Builds an extension for each cone in `native`. The C chooses its vector instructions when it runs."""

import os
import shutil
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_py import build_py

# The last -O counts, and the environment's flags come first.
FLAGS = [] if sys.platform == "win32" else ["-O2", "-fvisibility=hidden", "-g0"]


def extension(binding: Path) -> Extension:
    name = binding.name.split(".")[0]
    sources = [binding.as_posix(), f"native/{name}.c"]
    # The solver has many small cones, and a third copy of their loops would add much to the time of an install.
    macros = [] if name.startswith("solver_") else [("CONE_GEN_AVX512", "1")]
    return Extension(f"PACKAGE._native_{name}", sources, depends=[f"native/{name}.h"], define_macros=[*macros], extra_compile_args=FLAGS)


class BuildAfresh(build_py):
    """All that an earlier build left would go into the wheel, the files of a cone that is gone too."""

    def run(self) -> None:
        if Path(self.build_lib).resolve() != Path("src").resolve():
            shutil.rmtree(Path(self.build_lib, "PACKAGE"), ignore_errors=True)
        super().run()


setup(ext_modules=[extension(binding) for binding in sorted(Path("native").glob("*.binding.c"))], cmdclass={"build_py": BuildAfresh}, options={"build_ext": {"parallel": os.cpu_count()}})
