# Feeds arrays through a kernel, block by block and without the GIL.
#
# The first pass does the least that settles nearly every row. The rows that it leaves in doubt are
# gathered for a careful pass, which knows the decimal grid of every input and so settles exact ties.

cimport cython
from cpython.buffer cimport PyBUF_RECORDS, PyBUF_RECORDS_RO, PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from libc.stdlib cimport calloc, free, malloc

cdef enum:
    MAX_INPUTS = 40
    MAX_OUTPUTS = 12
    CHOSEN = 4 * STRETCH  # rows that are gathered at a time, where only some are wanted

cdef struct Declared:
    int name
    Rounding step

cdef struct Column:
    char* data  # NULL for an input that is the same in every row
    Py_ssize_t stride
    Py_buffer view
    Rows gathered
    Rows stepped
    Rows grid

cdef struct Run:
    Block block
    Column inputs[MAX_INPUTS]
    Column outputs[MAX_OUTPUTS]
    Rows state
    unsigned char always  # the status that a fixed input gives every row
    unsigned char* status  # NULL until a row has one
    bint out_of_memory
    Py_ssize_t total, waiting
    Py_ssize_t doubtful[ROWS]


cdef inline double* element(Column* column, Py_ssize_t row) noexcept nogil:
    return <double*>(column.data + row * column.stride)


cdef void gather(Py_buffer view, const Py_ssize_t* rows, Py_ssize_t n, Out own) noexcept nogil:
    cdef Py_ssize_t i, stride = view.strides[0]
    for i in range(n):
        own[i] = (<double*>(<char*>view.buf + rows[i] * stride))[0]
        prefetch_far(<const void*>(<size_t>view.buf + (rows[i] + AHEAD) * stride))


cdef void scatter(Py_buffer view, const Py_ssize_t* rows, Py_ssize_t n, const double* own) noexcept nogil:
    cdef Py_ssize_t i, stride = view.strides[0]
    for i in range(n):
        (<double*>(<char*>view.buf + rows[i] * stride))[0] = own[i]
        prefetch_far(<const void*>(<size_t>view.buf + (rows[i] + AHEAD) * stride))


# Each of these counts before it marks, since a block seldom has anything to mark and counting is cheaper.

cdef bint flag_outside(Py_ssize_t n, const double* x, Range limits, unsigned char* status) noexcept nogil:
    cdef Py_ssize_t i, fine = 0
    for i in range(n):
        fine += 1 if inside(x[i], limits) else 0
    for i in range(n if fine < n else 0):
        status[i] |= 0 if inside(x[i], limits) else <unsigned char>REFUSED
    return fine < n


cdef inline bint any_nan(Py_ssize_t n, const double* x) noexcept nogil:
    cdef Py_ssize_t i, found = 0
    for i in range(n):
        found |= 0 if x[i] == x[i] else -1
    return found != 0


cdef bint flag_doubts(Py_ssize_t n, const double* x, unsigned char* status) noexcept nogil:
    cdef Py_ssize_t i
    if not any_nan(n, x):
        return False
    for i in range(n):
        status[i] |= 0 if x[i] == x[i] else <unsigned char>DOUBT
    return True


cdef bint flag_states(Py_ssize_t n, const double* state, unsigned char* status) noexcept nogil:
    cdef Py_ssize_t i
    if not any_unlike(n, state, 0):
        return False
    for i in range(n):
        status[i] |= <unsigned char><int>state[i]
    return True


@cython.final
cdef class Kernel:
    """A calculation under fixed rules, for a fixed set of inputs."""

    cdef Functions functions
    cdef Parameters parameters
    cdef LiquidKernel liquid
    cdef Declared inputs[MAX_INPUTS]
    cdef int outputs[MAX_OUTPUTS]
    cdef int input_count, output_count

    def __init__(self, str name, dict parameters, LiquidKernel liquid not None, list inputs, list outputs):
        if len(inputs) > MAX_INPUTS or len(outputs) > MAX_OUTPUTS:
            raise ValueError("too many inputs or outputs for a kernel")
        self.functions, self.parameters, self.liquid = functions_named(name), parameters, liquid
        self.input_count, self.output_count = len(inputs), len(outputs)
        for j in range(self.input_count):
            self.inputs[j] = inputs[j]
        for j in range(self.output_count):
            self.outputs[j] = outputs[j]

    def run(self, list inputs, list outputs, double mass_scale, bytes wanted=None):
        """Each input is a float, or an aligned float64 vector as long as the outputs.

        A refused row is NaN, and so is one in doubt. Gives a byte of status for each row, or None
        if no row has one. With a byte of `wanted` for each row, those that have 0 are left alone.
        """
        cdef void* memory = calloc(1, sizeof(Run) + 64)
        cdef Run* run = <Run*>((<size_t>memory | 63) + 1)
        cdef Known* known = NULL
        cdef const char* flags = <const char*>wanted if wanted is not None else NULL
        cdef int j
        if memory == NULL:
            raise MemoryError
        try:
            if len(inputs) != self.input_count or len(outputs) != self.output_count or (
                flags and len(wanted) != len(outputs[0])
            ):
                raise ValueError("the arrays do not match the kernel")
            run.total, run.block.mass_scale = len(outputs[0]), mass_scale
            for j in range(self.input_count):
                if isinstance(inputs[j], float):
                    fill(ROWS, inputs[j], run.inputs[j].gathered)
                else:
                    attach(&run.inputs[j], inputs[j], run.total, PyBUF_RECORDS_RO)
            for j in range(self.output_count):
                attach(&run.outputs[j], outputs[j], run.total, PyBUF_RECORDS)
            if run.total >= 2 * KNOWN_DENSITIES and self.liquid.method.base_density:
                run.block.known = known = <Known*>calloc(KNOWN_DENSITIES, sizeof(Known))
            with nogil:
                if flags:
                    self.stream_some(run, flags)
                else:
                    self.stream(run)
            if run.out_of_memory:
                raise MemoryError
            return (<char*>run.status)[:run.total] if run.status else None
        finally:
            for j in range(self.input_count):
                PyBuffer_Release(&run.inputs[j].view)
            for j in range(self.output_count):
                PyBuffer_Release(&run.outputs[j].view)
            free(run.status)
            free(known)
            free(memory)

    cdef void stream_some(self, Run* run, const char* wanted) noexcept nogil:
        """The wanted rows are gathered into the cache, so that the express loops can take them."""
        cdef Py_ssize_t i, n, row = 0, total = run.total, count = self.input_count + self.output_count
        cdef Py_ssize_t rows[CHOSEN]
        cdef Column* column
        cdef double* room = <double*>malloc(count * CHOSEN * sizeof(double))
        cdef unsigned char* status = <unsigned char*>calloc(total + 1, 1)
        cdef bint any_status = False
        cdef int j
        run.out_of_memory = not (room and status)
        while row < total and not run.out_of_memory:
            n = 0
            while row < total and n < CHOSEN:
                for row in range(row, min(row + CHOSEN - n, total)):  # no more than can all be wanted
                    rows[n], n = row, n + (wanted[row] != 0)
                row += 1
            for j in range(count):
                column = &run.inputs[j] if j < self.input_count else &run.outputs[j - self.input_count]
                if column.data:
                    column.data, column.stride = <char*>(room + j * CHOSEN), sizeof(double)
                    gather(column.view, rows, n if j < self.input_count else 0, room + j * CHOSEN)
            run.total = n
            self.stream(run)
            for j in range(self.output_count):
                scatter(run.outputs[j].view, rows, n, <double*>run.outputs[j].data)
            for i in range(n if run.status else 0):
                status[rows[i]], any_status = run.status[i], True
            free(run.status)
            run.status = NULL
        run.total, run.status = total, status if any_status else NULL
        free(NULL if any_status else status)
        free(room)

    cdef void stream(self, Run* run) noexcept nogil:
        cdef Py_ssize_t start, i, end = 0
        cdef unsigned char status[ROWS]
        cdef int j
        cdef Block* b = &run.block
        cdef Column* column
        cdef bint express = self.functions.express != NULL
        for j in range(self.output_count):
            express &= run.outputs[j].stride == sizeof(double)
        express &= self.parameters.to_nearest
        b.state, b.n, b.method = &run.state[0], ROWS, &self.liquid.method
        for j in range(self.input_count):
            column = &run.inputs[j]
            express &= not self.inputs[j].step.active and (column.data == NULL or column.stride == sizeof(double))
            if column.data == NULL:
                express &= not flag_outside(1, column.gathered, self.limits(j), &run.always)
                self.present(b, j, column.gathered, column.stepped, column.grid)
                b.fixed[self.inputs[j].name] = True
        while express and end + STRETCH <= run.total:
            express = self.express_pass(run, end)
            end += STRETCH * express
        while end < run.total:
            start, end = end, min(end + <Py_ssize_t>ROWS, run.total)
            memset(status, run.always, ROWS)
            for i in range(end - start if self.first_pass(run, start, end - start, status) else 0):
                if status[i] & (DOUBT | REFUSED) == DOUBT:
                    self.set_aside(run, start + i)
                elif status[i]:
                    self.conclude(run, start + i, status[i])
        self.careful_pass(run)

    cdef inline void set_aside(self, Run* run, Py_ssize_t row) noexcept nogil:
        run.doubtful[run.waiting] = row
        run.waiting += 1
        if run.waiting == ROWS:
            self.careful_pass(run)

    cdef bint express_pass(self, Run* run, Py_ssize_t start) noexcept nogil:
        cdef Block* b = &run.block
        cdef double* results = element(&run.outputs[0], start)
        cdef Py_ssize_t strip, i
        cdef Rows sums
        cdef int j
        for j in range(self.input_count):
            if run.inputs[j].data:
                b.x[self.inputs[j].name] = element(&run.inputs[j], start)
        for j in range(self.output_count):
            b.out[self.outputs[j]] = element(&run.outputs[j], start)
        b.n = STRETCH
        if not self.functions.express(b, &self.parameters):
            return False
        # Adding the strips up is the cheapest way to learn where in a strip to look for NaN.
        for i in range(STRIP):
            sums[i] = 0
            for strip in range(STRETCH // STRIP):
                sums[i] += results[strip * STRIP + i]
        for i in range(STRIP if any_nan(STRIP, sums) else 0):
            for strip in range(0 if sums[i] == sums[i] else STRETCH // STRIP):
                if results[strip * STRIP + i] != results[strip * STRIP + i]:
                    self.set_aside(run, start + strip * STRIP + i)
        return True

    cdef inline Range limits(self, int j) noexcept nogil:
        return self.parameters.limits[self.inputs[j].name]

    cdef inline void present(self, Block* b, int j, const double* x, double* stepped, double* grid) noexcept nogil:
        """Hand an input to the kernel: at its step, and with its grid if there is room for one."""
        cdef int name = self.inputs[j].name
        b.x[name] = to_step(b.n, x, self.inputs[j].step, stepped) if self.inputs[j].step.active else x
        b.grid[name] = grid if grid else ZEROS
        if grid:
            find_grids(b.n, b.x[name], grid)

    cdef bint work(self, Block* b, unsigned char* status) noexcept nogil:
        """Run the kernel. True if it gave any row a status."""
        cdef int j
        fill(b.n, 0, b.state)
        self.functions.kernel(b, &self.parameters)
        cdef bint flagged = flag_states(b.n, b.state, status)
        for j in range(self.output_count):
            flagged |= flag_doubts(b.n, b.out[self.outputs[j]], status)
        return flagged

    cdef bint first_pass(self, Run* run, Py_ssize_t start, Py_ssize_t n, unsigned char* status) noexcept nogil:
        cdef Block* b = &run.block
        cdef Column* column
        cdef Py_ssize_t i
        cdef int j, name
        cdef bint direct, flagged = run.always
        b.n, b.careful = n, False
        for j in range(self.input_count):
            column, name = &run.inputs[j], self.inputs[j].name
            if column.stride == sizeof(double):
                b.x[name] = want_ahead(b, element(column, start))
            elif column.data:
                for i in range(n):
                    column.gathered[i] = element(column, start + i)[0]
                b.x[name] = &column.gathered[0]
        for j in range(self.output_count):
            column = &run.outputs[j]
            direct = column.stride == sizeof(double)
            b.out[self.outputs[j]] = want_ahead(b, element(column, start)) if direct else &column.gathered[0]
        for j in range(self.input_count):
            if run.inputs[j].data:
                ask_more(b)
                flagged |= flag_outside(n, b.x[self.inputs[j].name], self.limits(j), status)
                self.present(b, j, b.x[self.inputs[j].name], run.inputs[j].stepped, NULL)
        flagged |= self.work(b, status)
        while b.wanted_count:
            ask_more(b)
        for j in range(self.output_count):
            column = &run.outputs[j]
            for i in range(0 if column.stride == sizeof(double) else n):
                element(column, start + i)[0] = column.gathered[i]
        return flagged

    cdef void careful_pass(self, Run* run) noexcept nogil:
        cdef Block* b = &run.block
        cdef Column* column
        cdef unsigned char again[ROWS]
        cdef Py_ssize_t i, n = run.waiting
        cdef int j
        if not n:
            return
        b.n, b.careful, run.waiting = n, True, 0
        memset(again, 0, n)
        for j in range(self.input_count):
            column = &run.inputs[j]
            if column.data:
                for i in range(n):
                    column.gathered[i] = element(column, run.doubtful[i])[0]
                flag_outside(n, column.gathered, self.limits(j), again)
                self.present(b, j, column.gathered, column.stepped, column.grid)
        for j in range(self.output_count):
            b.out[self.outputs[j]] = &run.outputs[j].gathered[0]
        self.work(b, again)
        for i in range(n):
            for j in range(self.output_count):
                element(&run.outputs[j], run.doubtful[i])[0] = run.outputs[j].gathered[i]
            if again[i]:
                self.conclude(run, run.doubtful[i], again[i])

    cdef void conclude(self, Run* run, Py_ssize_t row, unsigned char status) noexcept nogil:
        """Leave a row with one status, and with no number unless that status allows one."""
        cdef int j
        if status > CAUTION:
            status = REFUSED if status & REFUSED else DOUBT
            for j in range(self.output_count):
                element(&run.outputs[j], row)[0] = NAN
        if run.status == NULL:
            run.status = <unsigned char*>calloc(run.total, 1)
        if run.status == NULL:
            run.out_of_memory = True
        else:
            run.status[row] = status


cdef int attach(Column* column, array, Py_ssize_t n, int access) except -1:
    cdef Py_buffer* view = &column.view
    PyObject_GetBuffer(array, view, access)
    if view.ndim != 1 or view.shape[0] != n or <bytes>view.format != b"d":
        raise ValueError("a kernel takes aligned float64 vectors of one length")
    column.data, column.stride = <char*>view.buf, view.strides[0]
    return 0
