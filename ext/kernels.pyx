# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False, auto_pickle=False, binding=False
"""The compiled fast path. docs/exactness.md explains how it can be exact.

A kernel works on a block of rows that stays in the cache, as a series of short loops that the
compiler vectorises. It gives each row its rounded result, or NaN where doubles leave a doubt.
No constant of a standard is written here: they all arrive from the oracle's modules.
"""

from libc.math cimport INFINITY, NAN, copysign, fabs, fma
from libc.string cimport memcmp, memcpy, memset

cdef extern from "machine.h" nogil:
    enum: ROWS
    ctypedef double Rows[ROWS]
    ctypedef double* Out "double* __restrict"
    const bint HAS_FMA
    bint has_avx2()
    bint has_avx512()
    void prefetch(const void* address)
    void prefetch_far(const void* address)
    double two_to_the(double holder)
    double binary_exponent(double x)
    double binary_fraction(double x)

ctypedef const double* In

include "engine/block.pxi"
include "engine/rounding.pxi"
include "engine/lanes.pxi"
include "engine/functions.pxi"
include "engine/express.pxi"

include "methods/water.pxi"
include "methods/steel.pxi"
include "methods/liquids/method.pxi"
include "methods/liquids/water.pxi"
include "methods/liquids/iso9770.pxi"
include "methods/liquids/stepwise.pxi"
include "methods/liquids/smooth.pxi"
include "methods/liquids/tables1980.pxi"
include "methods/liquids/api1980.pxi"
include "methods/liquids/api2004.pxi"
include "methods/liquids/tp27.pxi"
include "methods/liquids/lpg_pressure.pxi"
include "methods/liquids/lpg.pxi"
include "methods/liquids/linear.pxi"
include "methods/liquid.pxi"
include "methods/weight.pxi"
include "methods/quantities.pxi"

include "engine/driver.pxi"
include "engine/shortcut.pxi"
include "engine/float32.pxi"
include "engine/words.pxi"


cdef Functions functions_named(str name) except *:
    if name == "water-density": return Functions(water_density_kernel, water_density_express)
    if name == "ctdw": return Functions(ctdw_kernel, ctdw_express)
    if name == "cc": return Functions(cc_kernel, cc_express)
    if name == "cts": return Functions(cts_kernel, cts_express)
    if name == "cps": return Functions(cps_kernel, cps_express)
    if name == "ctl": return Functions(ctl_kernel, ctl_express)
    if name == "cpl": return Functions(cpl_kernel, cpl_express)
    if name == "base-density": return Functions(base_density_kernel, NULL)
    if name == "ccf": return Functions(ccf_kernel, ccf_express)
    if name == "ticket": return Functions(ticket_kernel, ticket_express)
    if name == "meter-factor": return Functions(meter_factor_kernel, NULL)
    if name == "vapour-pressure": return Functions(vapour_pressure_kernel, NULL)
    if name == "mass": return Functions(mass_kernel, NULL)
    raise KeyError(name)


def instruction_sets():
    """Those that this processor has and that a build exists for, the widest last."""
    return ["baseline"] + ["avx2"] * has_avx2() + ["avx512"] * has_avx512()
