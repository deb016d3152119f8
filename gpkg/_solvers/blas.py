"""Keeping BLAS to one thread, where that disturbs nobody.

More threads slow small products, and can change how they round. But the number is one setting for
the whole process, so it is left alone while a thread of the user's might be computing.
"""

import threading
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from typing import Any

import scipy.linalg  # noqa: F401  (threadpoolctl sees only libraries that are loaded)
from threadpoolctl import ThreadpoolController

# The threads of these packages only show progress, save files or serve a notebook.
_BYSTANDERS = frozenset({"gpkg", "tqdm", "ipykernel", "IPython", "debugpy", "pydevd", "zmq"})


def one_blas_thread() -> AbstractContextManager[Any]:
    others = (each for each in threading.enumerate() if each is not threading.current_thread())
    if all(_package(thread) in _BYSTANDERS for thread in others):
        return _thread_pools().limit(limits=1)  # type: ignore[no-any-return]
    return nullcontext()


def _package(thread: threading.Thread) -> str:
    code = getattr(thread, "_target", None) or type(thread)
    return str(getattr(code, "__module__", "")).partition(".")[0]


@cache
def _thread_pools() -> Any:
    return ThreadpoolController()  # finding the libraries takes longer than a small descent
