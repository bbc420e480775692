"""LLVM modules to machine code that Python can call."""

import ctypes
import sys
import threading
from functools import cache
from typing import Any

import llvmlite.binding as llvm

from nullcline.engine.program import Array

_ADDRESS = ctypes.c_void_p
_SIGNATURE = ctypes.CFUNCTYPE(ctypes.c_int64, _ADDRESS, _ADDRESS, ctypes.c_int64, _ADDRESS)
_COMPILING = threading.Lock()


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


class MachineCode:
    """A compiled kernel. Other Python threads run while it does."""

    def __init__(self, module: Any, entry: str) -> None:
        with _COMPILING:
            features = _features().flatten()
            machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
                cpu=llvm.get_host_cpu_name(), features=features, opt=2, jit=True
            )
            # The engine owns the memory that the code is in.
            self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(str(module)), machine)
            self._engine.finalize_object()
            self._function = _SIGNATURE(self._engine.get_function_address(entry))

    def __call__(self, settings: Array, progress: Array, count: int, output: Array | None) -> int:
        """Run on contiguous arrays of floats."""
        target = None if output is None else output.ctypes.data
        return int(self._function(settings.ctypes.data, progress.ctypes.data, count, target))
