# Positive values that carry their own error bound, and what is known of their exact form.

cdef struct Lanes:
    Rows value
    Rows error  # relative
    # The exact value is a whole multiple of `grid`, which is a power of ten times `mesh`, which is
    # one over a whole number: 1 for a decimal. The grid is 0 where no such form is known.
    # Both are kept only in a careful pass.
    Rows grid
    Rows mesh


cdef void load(Block* b, Name name, Lanes* v) noexcept nogil:
    cdef Py_ssize_t i
    cdef const double* x = b.x[<int>name]
    cdef const double* grid = b.grid[<int>name]
    for i in range(b.n):
        v.value[i], v.error[i] = x[i], INPUT_ERROR
    for i in range(b.n * b.careful):
        v.grid[i], v.mesh[i] = grid[i], 1


cdef void inexact(Block* b, double error, Lanes* v) noexcept nogil:
    """Describe values that were just computed."""
    ask_more(b)
    fill(b.n, error, v.error)
    if b.careful:
        fill(b.n, 0, v.grid)
        fill(b.n, 1, v.mesh)


cdef void multiply(Block* b, const Lanes* x, const Lanes* y, Lanes* v) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(b.n):
        v.value[i], v.error[i] = x.value[i] * y.value[i], x.error[i] + y.error[i] + U
    for i in range(b.n * b.careful):
        v.grid[i], v.mesh[i] = x.grid[i] * y.grid[i], x.mesh[i] * y.mesh[i]


cdef void divide(Block* b, const Lanes* x, const Lanes* y, Lanes* v) noexcept nogil:
    cdef Py_ssize_t i
    cdef double quotient
    for i in range(b.n):
        quotient = x.value[i] / y.value[i]
        v.value[i] = quotient if min(x.value[i], y.value[i]) > 1e-290 else NAN  # subnormals have fewer digits
        v.error[i] = x.error[i] + y.error[i] + U
    for i in range(b.n * b.careful):
        v.grid[i], v.mesh[i] = x.grid[i] * y.mesh[i] / y.value[i], x.mesh[i] * y.grid[i] / y.value[i]


cdef void round_lanes(Block* b, const Lanes* v, Rounding r, Out shown, Out steps) noexcept nogil:
    """`steps`, if wanted, gets each row's step in a careful pass."""
    cdef Py_ssize_t i
    cdef double x, fine
    ask_more(b)
    if r.least:
        round_to_figures(b, v, r, shown, steps)
    elif not b.careful:
        for i in range(b.n):
            shown[i] = rounded(v.value[i], v.error[i] + 2 * U, r)
    else:
        fine = boundary_grid(r)
        for i in range(b.n):
            x = v.value[i]
            shown[i] = settled(x, (v.error[i] + 2 * U) * x, min(v.grid[i], fine * v.mesh[i]), 0, r)
        if steps:
            fill(b.n, 1 / r.power, steps)


cdef void round_to_figures(Block* b, const Lanes* v, Rounding r, Out shown, Out steps) noexcept nogil:
    cdef Py_ssize_t i, n = b.n, large = 0
    cdef Rows up, down, y
    cdef double x, power, error, whole, most = 10 * r.least
    cdef bint sure
    # Exact powers of ten, one of them 1, that bring each value between `least` and `most`.
    for i in range(n):
        x = v.value[i]
        power = 1e8 if x < most * 1e-8 else 1
        power = power * 1e4 if x * power < most * 1e-4 else power
        power = power * 1e2 if x * power < most * 1e-2 else power
        up[i] = power * 1e1 if x * power < r.least else power
        y[i], down[i] = x * up[i], 1
        large += x >= most
    for i in range(n if large else 0):
        x = v.value[i]
        power = 1e8 if x >= 1e8 * r.least else 1
        power = power * 1e4 if x >= power * (1e4 * r.least) else power
        power = power * 1e2 if x >= power * (1e2 * r.least) else power
        down[i] = power * 1e1 if x >= power * most else power
        y[i] /= down[i]
    # Beside a power of ten either decade gives the same result, if the error is small in the finer.
    if not b.careful:
        for i in range(n):
            error, whole = (v.error[i] + 2 * U) * y[i], nearest(y[i] + r.shift)
            sure = (fabs(y[i] + r.shift - whole) + error < 0.5) & (error < 0.01) & spans(y[i], r)
            shown[i] = whole * down[i] / up[i] if sure else NAN
        return
    for i in range(n):
        x, error = v.value[i], v.error[i] + 2 * U
        sure = 3 * error * x < min(v.grid[i], 0.1 * down[i] / up[i] * v.mesh[i])
        whole = settled_steps(y[i], error * y[i], sure, 0, r)
        sure = (error * y[i] < 0.01) & (spans(y[i], r) | (x == 0))
        shown[i] = whole * down[i] / up[i] if sure else NAN
    for i in range(n if steps else 0):
        steps[i] = down[i] / up[i]


cdef inline bint spans(double y, Rounding r) noexcept nogil:
    return (y > r.least - 0.01) & (y < 10 * r.least + 0.01)


cdef void round_and_carry(Block* b, Lanes* v, Rounding r, double* shown) noexcept nogil:
    """Round into `shown`, if that is wanted, and go on with the value that the rules go on with."""
    cdef Rows space, steps
    if r.active and (shown or r.carried):
        shown = shown if shown else space
        round_lanes(b, v, r, shown, steps)
        if r.carried:
            carry(b, shown, steps, v)


cdef void carry(Block* b, const double* shown, const double* steps, Lanes* v) noexcept nogil:
    cdef Py_ssize_t i
    cdef double step
    ask_more(b)
    for i in range(b.n):
        v.value[i], v.error[i] = shown[i], U
    for i in range(b.n * b.careful):
        step = steps[i]
        v.grid[i], v.mesh[i] = 1 if shown[i] == 1 else step, 1


cdef inline double one_only_if_exact(double factor, double cause) noexcept nogil:
    """A CCF omits a factor that is exactly 1, so one that merely comes out as 1 is moved by 2 U."""
    return 1 if cause == 0 else (1 + 2 * U if factor == 1 else factor)
