# Feeds arrays through a kernel, block by block and without the GIL.
#
# The first pass knows the decimal grid only of inputs that are the same in every row. The rows that
# it leaves in doubt are gathered and run again with the grid of every input, which settles exact ties.

from cpython.buffer cimport PyBUF_RECORDS, PyBUF_RECORDS_RO, PyBuffer_Release, PyObject_GetBuffer
from cpython.mem cimport PyMem_Calloc, PyMem_Free

cdef enum:
    MAX_INPUTS = 32
    MAX_OUTPUTS = 12
    AHEAD = 2 * ROWS  # how far ahead memory is asked for, so that it streams while a block is worked

cdef struct Declared:
    int name
    Range limits
    Rounding step

cdef struct Column:
    char* data  # NULL for an input that is the same in every row
    Py_ssize_t stride
    Py_buffer view
    double gathered[ROWS]
    double stepped[ROWS]
    double grid[ROWS]

cdef struct Run:
    Block block
    Column inputs[MAX_INPUTS]
    Column outputs[MAX_OUTPUTS]
    double state[ROWS]
    unsigned char always  # the status that a fixed input gives every row
    Py_ssize_t doubtful[ROWS]


cdef inline double* element(Column* column, Py_ssize_t row) noexcept nogil:
    return <double*>(column.data + row * column.stride)


cdef void flag_outside(Py_ssize_t n, const double* x, Range limits, unsigned char* status) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        status[i] |= 0 if (x[i] >= limits.low) & (x[i] <= limits.high) else <unsigned char>REFUSED


cdef void flag_doubts(Py_ssize_t n, const double* x, unsigned char* status) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        status[i] |= 0 if x[i] == x[i] else <unsigned char>DOUBT


cdef class Kernel:
    """A calculation under fixed rules, for a fixed set of inputs."""

    cdef KernelFunction function
    cdef Parameters parameters
    cdef Declared inputs[MAX_INPUTS]
    cdef int outputs[MAX_OUTPUTS]
    cdef int input_count, output_count

    def __init__(self, str name, dict parameters, list inputs, list outputs):
        if len(inputs) > MAX_INPUTS or len(outputs) > MAX_OUTPUTS:
            raise ValueError("too many inputs or outputs for a kernel")
        self.function, self.parameters = kernel_named(name), parameters
        self.input_count, self.output_count = len(inputs), len(outputs)
        for j in range(self.input_count):
            self.inputs[j] = inputs[j]
        for j in range(self.output_count):
            self.outputs[j] = outputs[j]

    def run(self, list inputs, list outputs, status):
        """Each input is a float, or an aligned float64 vector as long as `status`, like the outputs.

        A refused row is NaN, and so is one in doubt. Returns the union of the rows' statuses.
        """
        cdef Run* run = <Run*>PyMem_Calloc(1, sizeof(Run))
        cdef Py_buffer flags
        cdef Py_ssize_t n = len(status)
        cdef int j, seen
        cdef Column* column
        if run == NULL:
            raise MemoryError
        memset(&flags, 0, sizeof(flags))
        try:
            if len(inputs) != self.input_count or len(outputs) != self.output_count:
                raise ValueError("the arrays do not match the kernel")
            PyObject_GetBuffer(status, &flags, PyBUF_RECORDS)
            if flags.itemsize != 1 or flags.ndim != 1 or (n > 1 and flags.strides[0] != 1):
                raise ValueError("status must be contiguous bytes")
            for j in range(self.input_count):
                if isinstance(inputs[j], float):
                    fill(ROWS, inputs[j], run.inputs[j].gathered)
                else:
                    attach(&run.inputs[j], inputs[j], n, PyBUF_RECORDS_RO)
            for j in range(self.output_count):
                attach(&run.outputs[j], outputs[j], n, PyBUF_RECORDS)
            with nogil:
                seen = self.stream(run, n, <unsigned char*>flags.buf)
            return seen
        finally:
            PyBuffer_Release(&flags)
            for j in range(self.input_count):
                PyBuffer_Release(&run.inputs[j].view)
            for j in range(self.output_count):
                PyBuffer_Release(&run.outputs[j].view)
            PyMem_Free(run)

    cdef int stream(self, Run* run, Py_ssize_t total, unsigned char* status) noexcept nogil:
        cdef Py_ssize_t start, row, end = 0, waiting = 0
        cdef int j, seen = 0
        cdef Block* b = &run.block
        b.state, b.n = run.state, ROWS
        for j in range(self.input_count):
            if run.inputs[j].data == NULL:
                flag_outside(1, run.inputs[j].gathered, self.inputs[j].limits, &run.always)
                self.present(b, j, run.inputs[j].gathered, run.inputs[j].stepped, run.inputs[j].grid)
                b.fixed[self.inputs[j].name] = True
        while end < total:
            start, end = end, min(end + <Py_ssize_t>ROWS, total)
            self.first_pass(run, start, end - start, status + start)
            row = next_flagged(status, start, end)
            while row < end:
                if status[row] & (DOUBT | REFUSED) == DOUBT:
                    run.doubtful[waiting] = row
                    waiting += 1
                    if waiting == ROWS:
                        seen |= self.second_pass(run, waiting, status)
                        waiting = 0
                else:
                    seen |= self.conclude(run, row, status)
                row = next_flagged(status, row + 1, end)
        return seen | (self.second_pass(run, waiting, status) if waiting else 0)

    cdef void present(self, Block* b, int j, const double* x, double* stepped, double* grid) noexcept nogil:
        """Hand an input to the kernel: at its step, and with its grid if there is room for one."""
        cdef int name = self.inputs[j].name
        b.x[name] = to_step(b.n, x, self.inputs[j].step, stepped) if self.inputs[j].step.active else x
        b.grid[name] = grid if grid else ZEROS
        if grid:
            find_grids(b.n, b.x[name], grid)

    cdef void work(self, Block* b, unsigned char* status) noexcept nogil:
        cdef Py_ssize_t i, n = b.n
        cdef int j
        cdef const double* state = b.state
        cdef const double* first = b.out[self.outputs[0]]
        fill(n, 0, b.state)
        self.function(b, &self.parameters)
        for i in range(n):
            status[i] |= <unsigned char><int>state[i] | (0 if first[i] == first[i] else <unsigned char>DOUBT)
        for j in range(1, self.output_count):
            flag_doubts(n, b.out[self.outputs[j]], status)

    cdef void first_pass(self, Run* run, Py_ssize_t start, Py_ssize_t n, unsigned char* status) noexcept nogil:
        cdef Block* b = &run.block
        cdef Column* column
        cdef const double* x
        cdef Py_ssize_t i
        cdef int j
        b.n = n
        memset(status, run.always, n)
        for j in range(self.input_count):
            column = &run.inputs[j]
            if column.data == NULL:
                continue
            x = element(column, start)
            if column.stride == sizeof(double):
                ask_ahead(x)
            else:
                for i in range(n):
                    column.gathered[i] = element(column, start + i)[0]
                x = column.gathered
            flag_outside(n, x, self.inputs[j].limits, status)
            self.present(b, j, x, column.stepped, NULL)
        for j in range(self.output_count):
            column = &run.outputs[j]
            b.out[self.outputs[j]] = element(column, start) if column.stride == sizeof(double) else column.gathered
            ask_ahead(b.out[self.outputs[j]])
        self.work(b, status)
        for j in range(self.output_count):
            column = &run.outputs[j]
            if column.stride != sizeof(double):
                for i in range(n):
                    element(column, start + i)[0] = column.gathered[i]

    cdef int second_pass(self, Run* run, Py_ssize_t n, unsigned char* status) noexcept nogil:
        cdef Block* b = &run.block
        cdef Column* column
        cdef unsigned char again[ROWS]
        cdef Py_ssize_t i
        cdef int j, seen = 0
        b.n = n
        memset(again, 0, n)
        for j in range(self.input_count):
            column = &run.inputs[j]
            if column.data:
                for i in range(n):
                    column.gathered[i] = element(column, run.doubtful[i])[0]
                self.present(b, j, column.gathered, column.stepped, column.grid)
        for j in range(self.output_count):
            b.out[self.outputs[j]] = run.outputs[j].gathered
        self.work(b, again)
        for i in range(n):
            for j in range(self.output_count):
                element(&run.outputs[j], run.doubtful[i])[0] = run.outputs[j].gathered[i]
            status[run.doubtful[i]] = again[i]
            seen |= self.conclude(run, run.doubtful[i], status)
        return seen

    cdef int conclude(self, Run* run, Py_ssize_t row, unsigned char* status) noexcept nogil:
        """Leave a row with one status, and with no number unless that status allows one."""
        cdef int j
        if status[row] > CAUTION:
            status[row] = REFUSED if status[row] & REFUSED else DOUBT
            for j in range(self.output_count):
                element(&run.outputs[j], row)[0] = NAN
        return status[row]

    cdef bint one(self, const double* values, double* results) noexcept nogil:
        """One row, with the least set-up. False if there is more to say than its results."""
        cdef Block b
        cdef double stepped[MAX_INPUTS]
        cdef double grids[MAX_INPUTS]
        cdef double state
        cdef unsigned char status
        cdef int j, careful
        memset(b.x, 0, sizeof(b.x))
        memset(b.out, 0, sizeof(b.out))
        memset(b.fixed, 0, sizeof(b.fixed))
        b.n, b.state = 1, &state
        for j in range(self.input_count):
            if not self.inputs[j].limits.low <= values[j] <= self.inputs[j].limits.high:
                return False
        for j in range(self.output_count):
            b.out[self.outputs[j]] = &results[j]
        for careful in range(2):
            status = 0
            for j in range(self.input_count):
                self.present(&b, j, &values[j], &stepped[j], &grids[j] if careful else NULL)
            self.work(&b, &status)
            if status != DOUBT:
                break
        return status == 0


cdef int attach(Column* column, array, Py_ssize_t n, int access) except -1:
    cdef Py_buffer* view = &column.view
    PyObject_GetBuffer(array, view, access)
    if view.ndim != 1 or view.shape[0] != n or <bytes>view.format != b"d":
        raise ValueError("a kernel takes aligned float64 vectors of one length")
    column.data, column.stride = <char*>view.buf, view.strides[0]
    return 0


cdef inline void ask_ahead(const double* x) noexcept nogil:
    cdef size_t line
    for line in range(ROWS // 8):  # a prefetch past the array's end is harmless
        prefetch(<const void*>(<size_t>x + AHEAD * sizeof(double) + 64 * line))


cdef inline Py_ssize_t next_flagged(const unsigned char* status, Py_ssize_t row, Py_ssize_t end) noexcept nogil:
    cdef unsigned long long eight = 0
    while row + 8 <= end:
        memcpy(&eight, status + row, 8)
        if eight:
            break
        row += 8
    while row < end and not status[row]:
        row += 1
    return row
