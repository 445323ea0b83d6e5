"""Builds the Cython modules under cython/; the metadata is in pyproject.toml."""

import multiprocessing
import os
import re
import shutil
import sys
import sysconfig
from collections.abc import Collection
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

SOURCES = Path("cython")
INCLUDES = SOURCES / "midset"
CLANG = "clang" in os.environ.get("CC", "")

# Each of these modules is the same kernel, imported only on a processor that can run it.
AVX2 = ["-mavx2", "-mbmi", "-mbmi2", "-mlzcnt", "-mpopcnt", "-msse4.2"]
AVX512 = [*AVX2, "-mavx512f", "-mavx512bw", "-mavx512cd"]
X86_FLAGS = {
    "midset._engine.bitvector.avx2": AVX2,
    "midset._engine.kernel.avx2": [*AVX2, "-DMIDSET_AVX2"],
    "midset._engine.kernel.avx512": [*AVX512, "-DMIDSET_AVX512"],
}
ARM_FLAGS = {"midset._engine.kernel.neon": ["-DMIDSET_NEON"]}
VECTOR_FLAGS = X86_FLAGS | ARM_FLAGS

# Lets GCC compile each decoding loop once for each kind of rule, and not ask at every codeword.
UNSWITCH = ["--param=max-unswitch-insns=1000", "-Wno-unused-command-line-argument"]

# These would be about the C that Cython writes.
QUIET = ["-Wno-sign-compare", "-Wno-unused-function"]

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
    "autotestdict": False,
    "freethreading_compatible": True,
}


def extension(source: Path) -> Extension:
    return Extension(
        ".".join(source.relative_to(SOURCES).with_suffix("").parts),
        [source.as_posix()],
        include_dirs=[INCLUDES.as_posix()],
    )


def headers_of(source: Path) -> set[Path]:
    """The project's headers that a C file reaches, so that a change rebuilds only their users."""
    names = re.findall(r'^ *#include "(.+)"', source.read_text("utf-8"), re.MULTILINE)
    places = {folder / name for name in names for folder in (source.parent, INCLUDES)}
    headers = set(filter(Path.is_file, places))
    return headers.union(*map(headers_of, headers))


def vector_kernels() -> tuple[str | None, Collection[str]]:
    """Those that suit the platform, after the macro that tells the dispatch of them.

    They need GCC or clang, and 64 bits; on Windows clang, as GCC misaligns the stack for AVX there.
    A universal build for macOS has one set of flags for both its processors, which only NEON's can
    bear.
    """
    platform = sysconfig.get_platform()
    if (platform.startswith("win") and not CLANG) or sys.maxsize < 2**32:
        return None, ()
    also_arm = "arm64" in os.environ.get("ARCHFLAGS", "")
    if also_arm or platform.endswith(("-aarch64", "-arm64", "-universal2")):
        return "MIDSET_HAS_NEON_KERNEL", ARM_FLAGS
    is_x86 = platform.endswith(("-x86_64", "-amd64"))
    return ("MIDSET_HAS_AVX_KERNELS", X86_FLAGS) if is_x86 else (None, ())


def tuning() -> list[str]:
    """Flags that follow CFLAGS, and so overrule it.

    Distributions and conda put -O2 or -Os there, at which GCC leaves most loops scalar. A lower
    level is nobody's default: it asks for a quick or a debuggable build, and is obeyed.
    """
    given = os.environ.get("CFLAGS", "").split()
    levels = [flag for flag in given if flag.startswith("-O")]
    obeyed = levels and levels[-1] in ("-O0", "-O1", "-Og")
    speed = [] if obeyed else ["-O3", "-DNDEBUG", *UNSWITCH]
    symbols = [] if any(flag.startswith("-g") for flag in given) else ["-g0"]
    return speed + symbols


class BuildExtensions(build_ext):
    """Picks flags by compiler, and ships what another Cython module needs to cimport."""

    def finalize_options(self) -> None:
        super().finalize_options()
        self.parallel = self.parallel or os.cpu_count()
        macro, kernels = vector_kernels()
        unsuited = VECTOR_FLAGS.keys() - kernels
        self.extensions = [each for each in self.extensions if each.name not in unsuited]
        if macro:
            self.define = [*(self.define or []), (macro, "1")]

    def build_extensions(self) -> None:
        # Translating here, and not before setup(), spares an sdist and the metadata the wait.
        # A worker that is not forked would run this script again.
        forks = multiprocessing.get_start_method() == "fork"
        translations = cythonize(
            self.extensions,
            include_path=[str(SOURCES)],
            build_dir="build/cython",
            compiler_directives=DIRECTIVES,
            nthreads=self.parallel if forks else 0,
        )
        for ext, translation in zip(self.extensions, translations, strict=True):
            ext.sources = translation.sources
            ext.depends = sorted(header.as_posix() for header in headers_of(Path(ext.sources[0])))
            ext.extra_compile_args = [*QUIET, *tuning(), *VECTOR_FLAGS.get(ext.name, [])]
        if self.compiler.compiler_type == "msvc":
            self.suit_msvc()
        super().build_extensions()

    def suit_msvc(self) -> None:
        """MSVC keeps Python's own flags. CC=clang-cl takes its place, and understands ours."""
        if not self.compiler.initialized:  # as it is in a build for another processor
            self.compiler.initialize()  # now, and not in several threads at once
        if CLANG:
            self.compiler.cc = shutil.which(os.environ["CC"]) or os.environ["CC"]
        for ext in self.extensions:
            flags = ext.extra_compile_args if CLANG else []
            ext.extra_compile_args = [f"/clang:{flag}" for flag in flags]

    def run(self) -> None:
        super().run()
        root = Path("src" if self.inplace else self.build_lib)
        shutil.copyfile(SOURCES / "midset" / "capi.pxd", root / "midset" / "capi.pxd")


setup(
    ext_modules=[extension(source) for source in sorted(SOURCES.rglob("*.pyx"))],
    cmdclass={"build_ext": BuildExtensions},
)
