# The 1980 procedure's own arithmetic. Every value is a whole number of its last decimal, held in a
# double, so nothing here has an error: densities and temperatures in hundredths, alpha in 1e-7, V in 1e-8.

cdef extern from * nogil:
    # |alpha (t - 15)| up to 0.3 keeps every product under 1.4e15. Table 54 never passes 0.23.
    const double MOST_GROWTH "3e7"
    # Relative, between V and the smooth equation with the same alpha, up to 95 C. The exponent's three
    # roundings move V by 2.5e-8, the five terms' ten by 7.5e-8, and the terms left out by 3e-10.
    # V is above 0.85 there.
    const double STEPS_FROM_SMOOTH "1.25e-7"

cdef struct Stepwise:
    bint for_ctl, for_base_density  # it serves, at its own base and no pressure
    Rounding alpha
    double hydrometer[2]
    Range found, jet_band, transition_band
    double transition_start, astray
    double settled_within[2]
    int most_passes[2]


cdef inline double floor_over(double n, double per) noexcept nogil:
    """floor(n/d) for a whole n from 0 to 1.5e15, with per = 1/d.

    (n + 1/2)/d is 1/(2 d) from any whole number, and its three roundings come to under 3 U n/d.
    """
    return nearest((n + 0.5) * per - 0.5)


cdef inline double cut_over(double n, double d) noexcept nogil:
    return copysign(floor_over(fabs(n), 1 / d), n)


cdef inline double round_over(double n, double d) noexcept nogil:
    """For an even d. Ties go away from zero."""
    return copysign(floor_over(fabs(n) + d / 2, 1 / d), n)


cdef inline double alpha_by_steps(double r, Coefficients c) noexcept nogil:
    cdef double per = 1 / r
    cdef bint transition = c.k2 != 0
    cdef double once = floor_over(nearest(c.k0 * (1e8 if transition else 1e10)), per)
    cdef double twice = floor_over(once * 1e4 + (0.5 * r - 0.25 if transition else 0), per)
    cdef double rest = floor_over(nearest(c.k1 * 1e12), per) + nearest(c.k2 * 1e10)
    return round_over(twice * (100 if transition else 1) + rest, 1e3)


cdef void factors_by_steps(Py_ssize_t n, const double* alpha, const double* rise, Out v) noexcept nogil:
    cdef Py_ssize_t i
    cdef Rows x, term
    cdef double p
    cdef int k
    for i in range(n):
        p = cut_over(alpha[i] * rise[i], 10)
        x[i] = -(p + round_over(4 * p * cut_over(p, 5), 1e8)) if fabs(p) <= MOST_GROWTH else NAN
        term[i], v[i] = x[i], 1e8 + x[i]
    for k in range(2, 7):
        for i in range(n):  # to cut twice by whole numbers is to cut once by their product
            term[i] = cut_over(x[i] * term[i] + 5e7, 1e8 * k)
            v[i] += term[i]


cdef void ctl_by_steps(
    Py_ssize_t n, Groups g, const double* density, const double* given_alpha, const double* rise, Out ctl
) noexcept nogil:
    """A hair is added to V, past its error and short of any digit shown, to send its ties away from zero."""
    cdef Py_ssize_t i
    cdef Rows alpha
    for i in range(n if g.count else 0):
        alpha[i] = alpha_by_steps(nearest(density[i] * 100), coefficients(density[i], g))
    for i in range(0 if g.count else n):
        alpha[i] = nearest(given_alpha[i] * 1e7)
    factors_by_steps(n, alpha, rise, ctl)
    for i in range(n):
        ctl[i] = ctl[i] * 1e-8 + 1e-12


cdef struct Trials:  # the rows that are still being solved, packed together
    Py_ssize_t count
    int row[ROWS]
    int group[ROWS]


cdef inline void enter(Trials* trials, Py_ssize_t row, int group, bint wanted) noexcept nogil:
    trials.row[trials.count], trials.group[trials.count] = row, group
    trials.count += wanted


cdef void repeat_steps(
    Trials* trials, Stepwise* steps, Product* h, const double* observed, const double* rise,
    const double* given_alpha, Out found
) noexcept nogil:
    """Each trial's density, in thousandths. One that does not settle is left to the oracle.

    To pack the trials costs about as much as a pass, so those that have ended ride along until half have.
    """
    cdef Py_ssize_t j, left, n = trials.count
    cdef int row, group
    cdef Rows r, last, k0, k1, k2, d, ro, extra, alpha, v, within, passes_left, result
    cdef double x, low = 50 * h.densities.low, high = 200 * h.densities.high, passes = 0
    cdef double[2] start = [0, nearest(100 * steps.transition_start)]
    cdef bint transition, going
    for j in range(n):
        start[0] = observed[trials.row[j]]
        r[j], last[j] = start[h.groups.k2[trials.group[j]] != 0], -INFINITY
    while n:
        for j in range(n):
            row, group = trials.row[j], trials.group[j]
            k0[j], k1[j], k2[j] = h.groups.k0[group], h.groups.k1[group], h.groups.k2[group]
            ro[j], d[j], extra[j], transition = observed[row], rise[row], given_alpha[row], k2[j] != 0
            within[j], passes_left[j] = steps.settled_within[transition], steps.most_passes[transition] - passes
        fill(n, NAN, result)
        left = n
        while 2 * left > n:
            passes, left = passes + 1, 0
            for j in range(n):
                x = alpha_by_steps(r[j], Coefficients(k0[j], k1[j], k2[j], 0)) + extra[j]
                alpha[j] = x if (r[j] > low) & (r[j] < high) else NAN
            factors_by_steps(n, alpha, d, v)
            for j in range(n):
                v[j] = floor_over(ro[j] * 1e7, 1 / round_over(v[j], 100))
            for j in range(n):
                x, going = result[j], fabs(v[j] - last[j]) >= nearest(1e3 * within[j])
                result[j] = x if going | (passes_left[j] <= 0) else v[j]
                passes_left[j] = passes_left[j] - 1 if going else 0
                r[j], last[j], left = round_over(v[j], 10), v[j], left + (passes_left[j] > 0)
        left = 0
        for j in range(n):
            found[trials.row[j]] = result[j]
            trials.row[left], trials.group[left], r[left], last[left] = trials.row[j], trials.group[j], r[j], last[j]
            left += passes_left[j] > 0
        n = left
    trials.count = 0


cdef inline Range in_thousandths(Range band) noexcept nogil:
    return Range(nearest(1e3 * band.low), nearest(1e3 * band.high))


cdef inline int band_of(double n, Range jet_band) noexcept nogil:
    """A refined product's group, the transition aside."""
    return 2 * (n >= jet_band.low) + (n > jet_band.high)


cdef void density_by_steps(
    Py_ssize_t size, bint by_hydrometer, Stepwise* steps, Product* h, const double* given_alpha,
    const double* reading, const double* rise, const double* wanted, Out n, Out state
) noexcept nogil:
    """Table 53, for the rows where `wanted` is not 0. A hair is added, as to V."""
    cdef Py_ssize_t i
    cdef Range jet_band = in_thousandths(steps.jet_band), transition_band = in_thousandths(steps.transition_band)
    cdef Rows observed, alpha, found
    cdef Trials trials
    cdef int first[ROWS]
    cdef int second[ROWS]
    cdef int band
    cdef bint banded = h.groups.count > 1, again
    cdef double x, linear = nearest(steps.hydrometer[0] * 1e8), square = nearest(steps.hydrometer[1] * 1e10)
    cdef Range limits = in_thousandths(steps.found)
    for i in range(size):
        alpha[i] = nearest(given_alpha[i] * 1e7)
    for i in range(size):
        observed[i], found[i] = nearest(reading[i] * 100), NAN
    for i in range(size * by_hydrometer):
        x = 1e9 - nearest(0.1 * linear * rise[i]) - round_over(square * rise[i] * rise[i], 1e5)
        observed[i] = round_over(observed[i] * x, 1e9)
    trials.count = 0
    for i in range(size):
        first[i] = second[i] = band_of(nearest(reading[i] * 1e3), jet_band) if banded else 0
        enter(&trials, i, first[i], wanted[i] != 0)
    repeat_steps(&trials, steps, h, observed, rise, alpha, found)
    if banded:
        for i in range(size):
            band = band_of(found[i], jet_band)
            again = (band != first[i]) & (found[i] == found[i])
            second[i] = first[i] + again * ((band if first[i] == 2 else 2) - first[i])  # with no branch to mispredict
            enter(&trials, i, second[i], again)
        repeat_steps(&trials, steps, h, observed, rise, alpha, found)
        for i in range(size):
            again = (band_of(found[i], jet_band) != second[i]) & (first[i] + second[i] == 2) & (found[i] == found[i])
            first[i] = again | inside(found[i], transition_band)
            enter(&trials, i, 1, first[i])
        repeat_steps(&trials, steps, h, observed, rise, alpha, found)
        transition_band = Range(transition_band.low - 1e3 * steps.astray, transition_band.high + 1e3 * steps.astray)
        for i in range(size):
            found[i] = NAN if first[i] and outside(found[i], transition_band) else found[i]
    for i in range(size):
        again = outside(found[i], limits) | outside(observed[i], Range(limits.low / 21, limits.high / 4.9))
        x = n[i]
        n[i] = found[i] * 1e-3 + 2e-9 if wanted[i] else x
        state[i] = flagged(state[i], again & (wanted[i] != 0), REFUSED)
