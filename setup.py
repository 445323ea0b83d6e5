"""Builds the Cython modules under cython/; the metadata is in pyproject.toml."""

import os
import shutil
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

SOURCES = Path("cython")
HEADERS = sorted(SOURCES.rglob("*.h"))

# Each of these modules is the same kernel, imported only on a processor that can run it.
AVX2 = ["-mavx2", "-mbmi", "-mbmi2", "-mlzcnt", "-mpopcnt", "-msse4.2"]
VECTOR_FLAGS = {
    "midset._kernel.avx2": [*AVX2, "-DMIDSET_AVX2"],
    "midset._kernel.avx512": [*AVX2, "-mavx512f", "-mavx512bw", "-mavx512cd", "-DMIDSET_AVX512"],
}

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
}


def extension(source: Path) -> Extension:
    return Extension(
        ".".join(source.relative_to(SOURCES).with_suffix("").parts),
        [source.as_posix()],
        include_dirs=[(SOURCES / "midset").as_posix()],
        depends=[header.as_posix() for header in HEADERS],
    )


class BuildExtensions(build_ext):
    """Picks flags by compiler, and ships what another Cython module needs to cimport."""

    def finalize_options(self) -> None:
        super().finalize_options()
        self.parallel = self.parallel or os.cpu_count()
        # The vector kernels need GCC or clang, and a build for x86-64 alone.
        platform = sysconfig.get_platform()
        if platform.endswith("x86_64") and "arm64" not in os.environ.get("ARCHFLAGS", ""):
            self.define = [*(self.define or []), ("MIDSET_HAS_VECTOR_KERNELS", "1")]
        else:
            self.extensions = [each for each in self.extensions if each.name not in VECTOR_FLAGS]

    def build_extension(self, ext: Extension) -> None:
        if self.compiler.compiler_type != "msvc":
            tuning = [] if "CFLAGS" in os.environ else ["-O3", "-g0"]
            ext.extra_compile_args = ["-Wno-sign-compare", *tuning, *VECTOR_FLAGS.get(ext.name, [])]
        super().build_extension(ext)

    def run(self) -> None:
        super().run()
        root = Path("src" if self.inplace else self.build_lib)
        shutil.copyfile(SOURCES / "midset" / "capi.pxd", root / "midset" / "capi.pxd")


setup(
    ext_modules=cythonize(
        [extension(source) for source in sorted(SOURCES.rglob("*.pyx"))],
        include_path=[str(SOURCES)],
        build_dir="build/cython",
        compiler_directives=DIRECTIVES,
    ),
    cmdclass={"build_ext": BuildExtensions},
)
