#!/usr/bin/env bash
# Builds midset with the address and undefined-behaviour sanitizers, and runs in that build:
#
#   tests/fuzz/sanitized.sh test [pytest's arguments]           clang, or gcc if it is absent
#   tests/fuzz/sanitized.sh fuzz SECONDS [libFuzzer's options]  needs clang and atheris
#
# PYTHON names the interpreter, and CC=gcc passes over clang. The build, the fuzzer's corpus and its
# findings are kept in SANITIZED_BUILD if that is set, or else in a folder that success removes.
set -euo pipefail
cd "$(dirname "$0")/../.."
mode=${1:?say test or fuzz}
python=${PYTHON:-python3}
build=${SANITIZED_BUILD:-$(mktemp -d)}

flags="-O1 -g1 -w -fno-omit-frame-pointer -fsanitize=address,undefined -fno-sanitize-recover=all"
flags+=" -DMIDSET_CHECKED" # keeps the preconditions
# Cython's newer constructors add 0 to a null pointer, which clang reports.
flags+=" -DCYTHON_VECTORCALL_TPNEW=0"
runtime=$(clang -print-file-name="libclang_rt.asan-$(uname -m).so" 2>/dev/null || true)
if [[ -f $runtime && ${CC:-} != gcc ]]; then
    compiler=clang
    # Edges only: the values that are compared never appear byte-aligned in the input.
    flags+=" -fsanitize-coverage=inline-8bit-counters,pc-table"
else
    compiler=gcc
    runtime="$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so)"
fi

mkdir -p "$build/corpus"
tar -c --exclude='*.so' setup.py pyproject.toml README.md cython src | tar -x -C "$build"
(cd "$build" && CC=$compiler CFLAGS=$flags "$python" setup.py -q build_ext --inplace >/dev/null)

case $mode in
    test) command=(-m pytest --capture=sys "${@:2}") ;;
    fuzz)
        runtime=$("$python" -c 'import atheris; print(atheris.path())')/asan_with_fuzzer.so
        command=(-m fuzz "$build/corpus" -artifact_prefix="$build/" -max_total_time="$2" "${@:3}")
        ;;
    *) echo "say test or fuzz" >&2 && exit 2 ;;
esac

# Python keeps some memory until it exits, and its own allocator would hide small overruns.
# Python also allocates so often that noting a long stack each time would take most of the run.
export ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1:malloc_context_size=2:${ASAN_OPTIONS:-}
export UBSAN_OPTIONS=print_stacktrace=1 PYTHONMALLOC=malloc PYTHONPATH="$build/src:tests"
LD_PRELOAD=$runtime "$python" "${command[@]}"
[[ -n ${SANITIZED_BUILD:-} ]] || rm -r "$build"
