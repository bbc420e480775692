"""LLVM modules to machine code that Python can call."""

import ctypes
import sys
from functools import cache
from typing import Any

import llvmlite.binding as llvm
import numpy as np

from nullcline.engine.compiled.kernels import ENTRY, Source
from nullcline.engine.program import Array

_ADDRESS = ctypes.c_void_p
_SIGNATURE = ctypes.CFUNCTYPE(
    ctypes.c_int64, ctypes.c_char_p, _ADDRESS, ctypes.c_int64, _ADDRESS, _ADDRESS
)
_CACHE_LINE = 64
# Longer code is compiled without optimizing, which is several times quicker.
_MOST_OPTIMIZED_LINES = 30_000


@cache
def _features() -> Any:
    """Prepare LLVM, and find what this processor can do."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    if sys.platform == "win32":
        # A function with more than a page of stack calls this, and the JIT does not find it.
        probe = ctypes.WinDLL("ntdll")["__chkstk"]
        llvm.add_symbol("__chkstk", ctypes.cast(probe, _ADDRESS).value)
    try:
        return llvm.get_host_cpu_features()
    except RuntimeError:
        return llvm.FeatureMap()


def lane_count() -> int:
    """Two of the processor's vectors, so that it works on one while it waits for the other."""
    features = _features()
    return 16 if features.get("avx512f") else 8 if features.get("avx") else 4


def address(array: Any) -> int:
    """Where a contiguous, writable array begins. This is several times faster than `.ctypes`."""
    return ctypes.addressof(ctypes.c_char.from_buffer(array))


class MachineCode:
    """A compiled kernel. Other Python threads run while it does."""

    def __init__(self, source: Source) -> None:
        self._scratch_size = source.scratch_size
        features = _features().flatten()
        level = 2 if source.text.count("\n") < _MOST_OPTIMIZED_LINES else 0
        machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
            cpu=llvm.get_host_cpu_name(), features=features, opt=level, jit=True
        )
        # The engine owns the memory that the code is in.
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(source.text), machine)
        self._engine.finalize_object()
        self._function = _SIGNATURE(self._engine.get_function_address(ENTRY))

    def __call__(self, settings: bytes, progress: Array, count: int, output: Array | None) -> int:
        """Run on contiguous arrays of floats."""
        target = None if output is None else address(output)
        if not self._scratch_size:
            return int(self._function(settings, address(progress), count, target, None))
        scratch = np.empty(self._scratch_size + _CACHE_LINE // 8)
        aligned = address(scratch) + -address(scratch) % _CACHE_LINE
        return int(self._function(settings, address(progress), count, target, aligned))
