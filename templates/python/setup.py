"""Builds an extension for each cone in `native`. The C chooses its vector instructions when it runs."""

import os
import shutil
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_py import build_py

HAS_SOLVER = False
# The last -O counts, and the environment's flags come first.
FLAGS = [] if sys.platform == "win32" else ["-O2", "-fvisibility=hidden", "-g0"]


def extension(binding: Path) -> Extension:
    name = binding.name.split(".")[0]
    return Extension(
        f"PACKAGE._native_{name}",
        [binding.as_posix(), f"native/{name}.c"],
        depends=[f"native/{name}.h"],
        define_macros=[("CONE_GEN_AVX512", "1")],
        extra_compile_args=FLAGS,
    )


def solver() -> list[Extension]:
    sources, headers = (sorted(each.as_posix() for each in Path("native/solver").glob(kind)) for kind in ("*.c", "*.h"))
    return [Extension("PACKAGE._native_solver", sources, depends=headers, extra_compile_args=FLAGS)] * HAS_SOLVER


class BuildAfresh(build_py):
    """All that an earlier build left would go into the wheel, the files of a cone that is gone too. The solver stays,
    and is compiled again only if its sources are newer."""

    def run(self) -> None:
        if Path(self.build_lib).resolve() != Path("src").resolve():
            for path in Path(self.build_lib, "PACKAGE").glob("*"):
                if path.is_dir():
                    shutil.rmtree(path)
                elif not (HAS_SOLVER and path.name.startswith("_native_solver.")):
                    path.unlink()
        super().run()


setup(
    ext_modules=[*solver(), *map(extension, sorted(Path("native").glob("*.binding.c")))],
    cmdclass={"build_py": BuildAfresh},
    options={"build_ext": {"parallel": os.cpu_count()}},
)
