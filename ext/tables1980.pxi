# Hydrocarbons by the 1980 tables 53 and 54, and by ISO 9770.

cdef extern from * nogil:
    # r x Ctl x Cpl is evaluated to 20 U, and d ln(that)/d ln r is at least 0.4 in every group and
    # at every temperature and pressure allowed. So a converged root is good to 50 U.
    const double ROOT_ERROR "(64 * (DBL_EPSILON / 2))"
    # Alpha moves up to 10 times as fast as r (in the transition group, where its terms also cancel
    # fivefold): 700 U. Ctl takes |alpha (t - 15)| < 0.15 of that there, less elsewhere, and a ratio
    # doubles it. The exponent of F is under 3.1 and moves twice as fast as r: 420 U.
    const double ERROR_1980 "(1024 * (DBL_EPSILON / 2))"

cdef struct Coefficients:
    double k0, k1, k2, da

# A liquid as the equations need it, from its density at base.
cdef struct Liquid:
    Rows base
    Rows alpha
    Rows density  # 1980: at 15 C, as Table 54 takes it. 2004: 1/r*^2
    Rows at_base  # Ctl at the base, if `rebased`
    Rows error  # 2004 only
    Rows state  # of finding the density at 15 C or 60 F
    bint rebased  # some row's base is not the tables' own


cdef inline double by_group(double r, const double* first, const double* values) noexcept nogil:
    """Every value is loaded before the choice, or the loop around this would not vectorise."""
    cdef double a = values[0], b = values[1], c = values[2], d = values[3]
    a = b if r >= first[1] else a
    a = c if r >= first[2] else a
    return d if r >= first[3] else a


cdef inline Coefficients coefficients(double r, Groups g) noexcept nogil:
    return Coefficients(
        by_group(r, g.first, g.k0), by_group(r, g.first, g.k1), by_group(r, g.first, g.k2), by_group(r, g.first, g.da)
    )


cdef inline double alpha_of(double inverse_r, Coefficients c) noexcept nogil:
    return (c.k0 * inverse_r + c.k1) * inverse_r + c.k2


cdef inline double ctl_15(double growth, double curvature) noexcept nogil:
    """`growth` is alpha (t - 15), under 0.23 in size."""
    return exp_near_zero(-growth * (1 + curvature * growth))


cdef inline double f_density_term(double inverse_r, double t, Hydrocarbon* h) noexcept nogil:
    return (h.f[2] + h.f[3] * t) * (1e6 * inverse_r * inverse_r)


cdef inline double f_exponential(double inverse_r, double t, Hydrocarbon* h) noexcept nogil:
    return exponential(h.f[0] + h.f[1] * t + f_density_term(inverse_r, t, h))


cdef struct Table53:  # one problem in each row: r x Ctl x Cpl = observed
    const double* observed
    const double* t
    const double* p  # NULL if no row is under pressure
    const double* special_alpha  # zeros, unless the product is special
    Rows k0
    Rows k1
    Rows k2


cdef void newton_steps(Py_ssize_t n, Table53* s, const double* r, Hydrocarbon h, Out change) noexcept nogil:
    """The relative change that Newton's method makes to r. It has the sign of observed - r Ctl Cpl."""
    cdef Py_ssize_t i
    cdef double inverse, d, growth, ctl, slope
    cdef Rows relaxed  # 1/Cpl
    cdef Rows softening  # its derivative by ln r
    if s.p:
        for i in range(n):
            inverse = 1 / r[i]
            d = s.p[i] * 1e-6 * f_exponential(inverse, s.t[i], &h)
            relaxed[i], softening[i] = 1 - d, 2 * d * f_density_term(inverse, s.t[i], &h)
    else:
        fill(n, 1, relaxed)
        fill(n, 0, softening)
    for i in range(n):
        inverse, d = 1 / r[i], s.t[i] - h.table_base
        growth = (alpha_of(inverse, Coefficients(s.k0[i], s.k1[i], s.k2[i], 0)) + s.special_alpha[i]) * d
        ctl = ctl_15(growth, h.curvature)
        slope = 1 + (2 * s.k0[i] * inverse + s.k1[i]) * inverse * d * (1 + 2 * h.curvature * growth)
        change[i] = (s.observed[i] * inverse * relaxed[i] - ctl) / (
            ctl * slope - s.observed[i] * inverse * softening[i]
        )


cdef void choose_groups(
    Py_ssize_t n, Table53* s, Hydrocarbon* h, Out low, Out high, Out state
) noexcept nogil:
    """Narrow each row's span to the lowest group that reaches the observed density, and set its constants.

    If the jump at an edge passes over that density, the span becomes the edge alone.
    """
    cdef Py_ssize_t i
    cdef int j, side
    cdef double edge, under, over
    cdef Rows at
    cdef Rows change[2]
    cdef Groups g = h.groups
    cdef Coefficients c
    cdef Rows doubts  # 0 or NaN
    fill(n, 0, doubts)
    for j in range(g.count - 1, 0, -1):
        edge = g.edge[j]
        fill(n, edge, at)
        for side in range(2):
            fill(n, g.k0[j - 1 + side], s.k0)
            fill(n, g.k1[j - 1 + side], s.k1)
            fill(n, g.k2[j - 1 + side], s.k2)
            newton_steps(n, s, at, h[0], change[side])
        for i in range(n):
            under, over = change[0][i], change[1][i]
            low[i] = max(low[i], edge) if under > 0 else low[i]
            high[i] = edge if (under < 0) | (over < 0) else high[i]
            doubts[i] = doubts[i] if min(fabs(under), fabs(over)) > ROOT_ERROR else NAN
            state[i] = flagged(state[i], under * over < 0, CAUTION)
    for i in range(n):
        high[i] += doubts[i]
        c = coefficients((low[i] + high[i]) / 2, g)
        s.k0[i], s.k1[i], s.k2[i] = c.k0, c.k1, c.k2


cdef void solve_table_53(
    Block* b, Hydrocarbon* h, const double* observed, const double* t, const double* p, Out r, Out alpha, Out state
) noexcept nogil:
    """The density at 15 C and its unrounded alpha. `p` may be NULL."""
    cdef Py_ssize_t i, moving, n = b.n
    cdef int _
    cdef Rows low
    cdef Rows high
    cdef Rows change
    cdef double x, bottom, top
    cdef bint held
    cdef Range own = h.densities, pressed_limits = h.f_densities
    cdef Table53 s
    s.observed, s.t, s.p = observed, t, p if p and any_unlike(n, p, 0) else NULL
    s.special_alpha = b.x[<int>LIQUID_ALPHA] if b.x[<int>LIQUID_ALPHA] else ZEROS
    p = p if p else ZEROS
    pressed_limits = Range(max(own.low, pressed_limits.low), min(own.high, pressed_limits.high))
    for i in range(n):
        low[i] = pressed_limits.low if p[i] != 0 else own.low
        high[i] = pressed_limits.high if p[i] != 0 else own.high
    choose_groups(n, &s, h, low, high, state)
    for i in range(n):
        r[i] = in_doubt_with(min(max(observed[i], low[i]), high[i]), observed[i] + high[i])
    for _ in range(12):
        newton_steps(n, &s, r, h[0], change)
        moving = 0
        for i in range(n):
            x = r[i] + r[i] * change[i]
            held = (x < low[i]) | (x > high[i])
            x = min(max(x, low[i]), high[i]) if held else x
            # Convergence is quadratic with a constant under 50, so this step leaves under 1e-18.
            moving += fabs(x - r[i]) > 1e-10 * x
            r[i] = x
        if not moving:
            break
    for i in range(n):
        x = r[i]
        bottom = pressed_limits.low if p[i] != 0 else own.low
        top = pressed_limits.high if p[i] != 0 else own.high
        held = ((x == bottom) & (change[i] < -1e-9)) | ((x == top) & (change[i] > 1e-9))
        held |= outside(observed[i], Range(bottom / 2, top * 2))  # Ctl x Cpl never halves or doubles
        state[i] = flagged(state[i], held, REFUSED)
        held = ((fabs(change[i]) < 1e-10) & (x > bottom + 1e-10) & (x < top - 1e-10)) | (low[i] == high[i])
        r[i] = x if held else NAN
        alpha[i] = alpha_of(1 / r[i], Coefficients(s.k0[i], s.k1[i], s.k2[i], 0)) + s.special_alpha[i]


cdef void describe_1980(Block* b, Parameters* p, bint for_ctl, bint for_cpl, Liquid* liquid) noexcept nogil:
    cdef Py_ssize_t i, n = b.n
    cdef Hydrocarbon* h = &p.hydrocarbon
    cdef Groups g = h.groups
    cdef Rounding r = p.at[<int>ALPHA]
    cdef double own_base = h.table_base, curvature = h.curvature, x, gap, error
    cdef Rows solved
    cdef Rows unused
    liquid.rebased = any_unlike(1 if b.fixed[<int>BASE] else n, b.x[<int>BASE], own_base)
    if liquid.rebased:
        step_into(n, b.x[<int>BASE], p.at[<int>T_STEP], liquid.base)
    else:
        fill(n, own_base, liquid.base)
    fill(n, 0, liquid.state)
    if g.count or for_cpl:
        step_into(n, b.x[<int>DENSITY], p.at[<int>DENSITY_STEP], liquid.density)
        if liquid.rebased:
            solve_table_53(b, h, liquid.density, liquid.base, NULL, solved, unused, liquid.state)
            for i in range(n):
                x = solved[i]
                liquid.density[i] = liquid.density[i] if liquid.base[i] == own_base else x
                liquid.state[i] = 0 if liquid.base[i] == own_base else liquid.state[i]
    for i in range(n if g.count and for_ctl else 0):
        solved[i] = alpha_of(1 / liquid.density[i], coefficients(liquid.density[i], g))
    if not for_ctl:
        return
    if not g.count:
        step_into(n, b.x[<int>LIQUID_ALPHA], r, liquid.alpha)
    elif not r.active:
        memcpy(liquid.alpha, solved, n * sizeof(double))
    elif not b.careful:
        to_rounded(n, solved, ERROR_1980, r, liquid.alpha)
    else:
        # For r in tenths, r^2 (alpha - a boundary) is a multiple of 1e-10, and r^2 is under 2e6.
        # An exact r leaves alpha good to 40 U. Lube of 800 kg/m3 is such a tie.
        error = ERROR_1980 if liquid.rebased else 40 * U
        gap = 0 if liquid.rebased or r.power > 1e7 else 5e-17
        for i in range(n):
            x = solved[i]
            liquid.alpha[i] = settled(x, x * error, gap if beyond_decimals(liquid.density[i], 10) == 0 else 0, 0, r)
    if liquid.rebased:
        for i in range(n):
            liquid.at_base[i] = ctl_15(liquid.alpha[i] * (liquid.base[i] - own_base), curvature)


cdef void step_into(Py_ssize_t n, const double* x, Rounding r, Out stepped) noexcept nogil:
    if to_step(n, x, r, stepped) == x:
        memcpy(stepped, x, n * sizeof(double))


cdef void ctl_1980(
    Block* b, Parameters* p, Liquid* liquid, const double* given_t, Lanes* ctl, Out state
) noexcept nogil:
    cdef Py_ssize_t i, n = b.n
    cdef Hydrocarbon* h = &p.hydrocarbon
    cdef Rows space
    cdef const double* t = to_step(n, given_t, p.at[<int>T_STEP], space)
    cdef const double* density = b.x[<int>DENSITY]
    cdef double x, coldest = h.printed_from, own_base = h.table_base, curvature = h.curvature
    cdef double light = h.printed_to_densities[0], heavy = h.printed_to_densities[1]
    cdef double first_top = h.printed_to[0], second_top = h.printed_to[1], last_top = h.printed_to[2]
    cdef Range temperatures = h.temperatures, densities = h.densities
    for i in range(n):
        ctl.value[i] = ctl_15(liquid.alpha[i] * (t[i] - own_base), curvature)
    for i in range(n if liquid.rebased else 0):
        ctl.value[i] /= liquid.at_base[i]
    for i in range(n if liquid.rebased or not p.at[<int>CTL].carried else 0):
        ctl.value[i] = in_doubt_with(one_only_if_exact(ctl.value[i], (t[i] - liquid.base[i]) * liquid.alpha[i]), ctl.value[i])
    inexact(b, ERROR_1980, ctl)
    for i in range(n):
        state[i] = flagged(flagged(state[i], t[i] < coldest, CAUTION), outside(given_t[i], temperatures), REFUSED)
    for i in range(n if h.groups.count else 0):
        x = last_top if liquid.density[i] > heavy else (second_top if liquid.density[i] > light else first_top)
        x = flagged(max(state[i], liquid.state[i]), t[i] > x, CAUTION)
        state[i] = flagged(x, (liquid.base[i] == own_base) & outside(density[i], densities), REFUSED)


cdef void compressibility_1980(
    Block* b, Parameters* p, Liquid* liquid, const double* given_t, const double* pressure,
    const double* above_pe, Out f, Out state
) noexcept nogil:
    """Per kPa. Where the pressure is pe it is 0, and nothing is refused."""
    cdef Py_ssize_t i, n = b.n
    cdef Hydrocarbon h = p.hydrocarbon
    cdef Rows spaces[4]
    cdef const double* density = b.x[<int>DENSITY]
    cdef const double* t = to_step(n, given_t, p.at[<int>COMPRESSIBILITY_T_STEP], spaces[0])
    cdef const double* millionths
    cdef Rounding step = p.at[<int>COMPRESSIBILITY_DENSITY_STEP]
    cdef double r, given, worst
    if liquid.rebased:
        for i in range(n):
            r, given = liquid.density[i], density[i]
            r = r if min(fabs(r - h.f_densities.low), fabs(r - h.f_densities.high)) > 1e-10 else NAN
            spaces[1][i] = given if liquid.base[i] == h.table_base else r
        density = spaces[1]
    for i in range(n):
        worst = flagged(
            liquid.state[i],
            outside(density[i], h.f_densities) | outside(given_t[i], h.f_temperatures)
            | outside(pressure[i], h.f_pressures),
            REFUSED,
        )
        state[i] = max(state[i], worst if above_pe[i] > 0 else 0.0)
    if liquid.rebased:
        density = to_rounded(n, density, 2 * ROOT_ERROR, step, spaces[2])
    else:
        density = to_step(n, density, step, spaces[2])
    for i in range(n):
        spaces[3][i] = f_exponential(1 / density[i], t[i], &h)
    millionths = to_rounded(n, spaces[3], ERROR_1980, p.at[<int>COMPRESSIBILITY], spaces[0])
    for i in range(n):
        r = 1e-6 * millionths[i]
        f[i] = r if above_pe[i] > 0 else 0


cdef void base_density_1980(
    Block* b, Parameters* p, const double* observed, const double* pressure, Lanes* result, Out state
) noexcept nogil:
    cdef Py_ssize_t i, n = b.n
    cdef Hydrocarbon h = p.hydrocarbon
    cdef Rows spaces[3]
    cdef Rows r
    cdef Rows alpha
    cdef const double* given_t = b.x[<int>T]
    cdef const double* t = to_step(n, given_t, p.at[<int>T_STEP], spaces[0])
    cdef const double* base = to_step(n, b.x[<int>BASE], p.at[<int>T_STEP], spaces[1])
    cdef double at_base, as_observed
    cdef bint excluded
    if p.by_hydrometer:
        observed = to_rounded(n, observed, 8 * U, p.at[<int>DENSITY_STEP], spaces[2])
    else:
        observed = to_step(n, observed, p.at[<int>DENSITY_STEP], spaces[2])
    solve_table_53(b, &h, observed, t, pressure, r, alpha, state)
    for i in range(n):
        at_base = r[i] * ctl_15(alpha[i] * (base[i] - h.table_base), h.curvature)
        as_observed = in_doubt_with(observed[i], r[i])
        result.value[i] = as_observed if (t[i] == base[i]) & (pressure[i] == 0) else at_base
        excluded = (pressure[i] != 0) & (outside(given_t[i], h.f_temperatures) | outside(pressure[i], h.f_pressures))
        state[i] = flagged(state[i], excluded | outside(given_t[i], h.temperatures), REFUSED)
    inexact(b, ERROR_1980, result)
    for i in range(n if b.careful and observed == b.x[<int>OBSERVED_DENSITY] else 0):
        result.grid[i] = b.grid[<int>OBSERVED_DENSITY][i] if (t[i] == base[i]) & (pressure[i] == 0) else 0
