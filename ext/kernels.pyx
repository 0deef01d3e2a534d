# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False, auto_pickle=False, binding=False
"""The compiled fast path. docs/exactness.md explains how it can be exact.

A kernel works on a block of rows that stays in the cache, as a series of short loops that the
compiler vectorises. It gives each row its rounded result, or NaN where doubles leave a doubt.
No constant of a standard is written here: they all arrive in `Parameters`.
"""

from libc.math cimport NAN, copysign, fabs, fma
from libc.string cimport memcpy, memset

cdef extern from "machine.h" nogil:
    ctypedef double* Out "double* __restrict"
    const bint HAS_FMA
    bint has_avx2()
    bint has_avx512()
    void prefetch(const void* address)
    double two_to_the(double holder)

include "block.pxi"
include "rounding.pxi"
include "lanes.pxi"
include "functions.pxi"
include "water.pxi"
include "steel.pxi"
include "tables1980.pxi"
include "api2004.pxi"
include "liquid.pxi"
include "quantities.pxi"
include "driver.pxi"
include "shortcut.pxi"
include "float32.pxi"


cdef KernelFunction kernel_named(str name) except NULL:
    if name == "water-density": return water_density_kernel
    if name == "ctdw": return ctdw_kernel
    if name == "cc": return cc_kernel
    if name == "cts": return cts_kernel
    if name == "cps": return cps_kernel
    if name == "ctl": return ctl_kernel
    if name == "cpl": return cpl_kernel
    if name == "base-density": return base_density_kernel
    if name == "ccf": return ccf_kernel
    if name == "ticket": return ticket_kernel
    if name == "meter-factor": return meter_factor_kernel
    raise KeyError(name)


def instruction_sets():
    """Those that this processor has and that a build exists for, the widest last."""
    return ["baseline"] + ["avx2"] * has_avx2() + ["avx512"] * has_avx512()
