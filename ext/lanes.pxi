# Positive values that carry their own error bound, and what is known of their exact form.

cdef struct Lanes:
    double value[ROWS]
    double error[ROWS]  # relative
    # The exact value is a whole multiple of `grid`, which is a power of ten times `mesh`, which is
    # one over a whole number: 1 for a decimal. The grid is 0 where no such form is known.
    double grid[ROWS]
    double mesh[ROWS]


cdef void load(Block* b, Name name, Lanes* v) noexcept nogil:
    cdef Py_ssize_t i
    cdef const double* x = b.x[<int>name]
    cdef const double* grid = b.grid[<int>name]
    for i in range(b.n):
        v.value[i], v.error[i], v.grid[i], v.mesh[i] = x[i], INPUT_ERROR, grid[i], 1


cdef void inexact(Py_ssize_t n, double error, Lanes* v) noexcept nogil:
    """Describe values that were just computed."""
    cdef Py_ssize_t i
    for i in range(n):
        v.error[i], v.grid[i], v.mesh[i] = error, 0, 1


cdef void multiply(Py_ssize_t n, const Lanes* a, const Lanes* b, Lanes* v) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        v.value[i] = a.value[i] * b.value[i]
        v.error[i] = a.error[i] + b.error[i] + U
        v.grid[i] = a.grid[i] * b.grid[i]
        v.mesh[i] = a.mesh[i] * b.mesh[i]


cdef void divide(Py_ssize_t n, const Lanes* a, const Lanes* b, Lanes* v) noexcept nogil:
    cdef Py_ssize_t i
    cdef double inverse
    for i in range(n):
        inverse = 1 / b.value[i]
        v.value[i] = a.value[i] * inverse
        v.error[i] = a.error[i] + b.error[i] + 2 * U
        v.grid[i] = a.grid[i] * b.mesh[i] * inverse
        v.mesh[i] = a.mesh[i] * b.grid[i] * inverse


cdef void round_lanes(Py_ssize_t n, const Lanes* v, Rounding r, Out shown) noexcept nogil:
    cdef Py_ssize_t i
    cdef double x, fine = boundary_grid(r)
    cdef double steps[ROWS]
    if r.least:
        round_to_figures(n, v, r, shown, steps)
        return
    for i in range(n):
        x = v.value[i]
        shown[i] = settled(x, (v.error[i] + 2 * U) * x, min(v.grid[i], fine * v.mesh[i]), 0, r)


cdef void round_to_figures(Py_ssize_t n, const Lanes* v, Rounding r, Out shown, Out steps) noexcept nogil:
    cdef Py_ssize_t i
    cdef double x, up, down, inverse, y, error, step, whole, most = 10 * r.least
    cdef bint sure
    for i in range(n):
        # Exact powers of ten, one of them 1, that bring x between `least` and `most`.
        x = v.value[i]
        up = 1e8 if x * 1e8 < most else 1
        up = up * 1e4 if x * (up * 1e4) < most else up
        up = up * 1e2 if x * (up * 1e2) < most else up
        up = up * 1e1 if x * (up * 1e1) < most else up
        down = 1e8 if x >= 1e8 * r.least else 1
        down = down * 1e4 if x >= down * 1e4 * r.least else down
        down = down * 1e2 if x >= down * 1e2 * r.least else down
        down = down * 1e1 if x >= down * 1e1 * r.least else down
        inverse = 1 / (up * down)
        y, step = x * (inverse if down > 1 else up), down if down > 1 else inverse
        error = v.error[i] + 3 * U
        sure = 3 * error * x < min(v.grid[i], 0.1 * step * v.mesh[i])
        whole = settled_steps(y, error * y, sure, 0, r) * down / up
        # Beside a power of ten either decade gives the same result, if the error is small in the finer.
        shown[i] = whole if (error * y < 0.01) & (((y > 0.999 * r.least) & (y <= most)) | (x == 0)) else NAN
        steps[i] = step


cdef void round_and_carry(Py_ssize_t n, Lanes* v, Rounding r, double* shown) noexcept nogil:
    """Round into `shown`, if that is wanted, and go on with the value that the rules go on with."""
    cdef Py_ssize_t i
    cdef double space[ROWS]
    cdef double steps[ROWS]
    if not r.active or not (shown or r.carried):
        return
    shown = shown if shown else space
    if r.least:
        round_to_figures(n, v, r, shown, steps)
    else:
        round_lanes(n, v, r, shown)
        fill(n, 1 / r.power, steps)
    if r.carried:
        carry(n, shown, steps, v)


cdef void carry(Py_ssize_t n, const double* shown, const double* steps, Lanes* v) noexcept nogil:
    cdef Py_ssize_t i
    cdef double step
    for i in range(n):
        step = steps[i]
        v.value[i], v.error[i], v.grid[i], v.mesh[i] = shown[i], U, 1 if shown[i] == 1 else step, 1


cdef inline double one_only_if_exact(double factor, double cause) noexcept nogil:
    """A CCF omits a factor that is exactly 1, so one that merely comes out as 1 is moved by 2 U."""
    return 1 if cause == 0 else (1 + 2 * U if factor == 1 else factor)
