"""Handing NumPy arrays to C, and reading its status codes."""

from random import Random
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cvrpsafe._native import ffi, lib
from cvrpsafe.problem.stop import Stopped

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

NO_ARC = np.iinfo(np.int64).max

_C_TYPES = {
    np.dtype(kind): ffi.typeof(f"{name}[]")
    for kind, name in [
        (np.bool_, "uint8_t"),
        (np.int8, "int8_t"),
        (np.uint8, "uint8_t"),
        (np.uint16, "uint16_t"),
        (np.int32, "int32_t"),
        (np.int64, "int64_t"),
        (np.uint64, "uint64_t"),
        (np.float32, "float"),
        (np.float64, "double"),
    ]
}


def pointer(array: NDArray[Any], shape: tuple[int, ...] | None = None) -> Any:
    """The array's memory, typed by its dtype, so that cffi refuses it where C wants another type.

    An argument keeps its array alive for the call. A pointer in a struct does not.
    """
    if not array.flags.c_contiguous or (shape is not None and array.shape != shape):
        raise ValueError(f"C needs a contiguous array of shape {shape}, not one of shape {array.shape}")
    return ffi.from_buffer(_C_TYPES[array.dtype], array)


def pointers(*arrays: NDArray[Any]) -> list[Any]:
    return [pointer(array) for array in arrays]


def new_places(keys: NDArray[Any], known: NDArray[Any]) -> Integers:
    """The first place of each key that is not `known`, in the order of the keys."""
    keys, places = np.unique(keys, return_index=True)
    if not len(known):
        return places
    known = np.sort(known)
    return np.asarray(places[known[known.searchsorted(keys) % len(known)] != keys])


def uniforms(random: Random, count: int) -> Floats:
    """Numbers between 0 and 1. NumPy's own generators would add a tenth to the time of starting."""
    return (np.frombuffer(random.randbytes(4 * count), "<u4").astype(np.float64) + 0.5) / 2**32


def check(status: int) -> None:
    """Turn a C status into an exception."""
    if status == lib.STATUS_STOPPED:
        raise Stopped
    if status != lib.STATUS_OK:
        raise MemoryError
