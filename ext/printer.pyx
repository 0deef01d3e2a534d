# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, binding=False
"""Prints numbers, and joins columns of text into lines. Such a column is a `Spans`, of files/spans.py.

A data-frame library prints doubles to one number of decimals for a whole file, and needs each cell
of the input as a string of its own before it can write that back.
"""

from cpython.buffer cimport PyBUF_RECORDS_RO, PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.math cimport fabs, signbit
from libc.stdint cimport int64_t, uint64_t
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memcpy, memset

cdef enum:
    MAX_DIGITS = 15  # and decimals: a double that is nearest to such a decimal prints as it
    LONGEST = MAX_DIGITS + 3  # with a sign, a zero and a point
    SHORT = 16  # bytes, which are copied at one go, whatever part of them is the cell
    QUOTE = 34

cdef double TENS[MAX_DIGITS + 1]
cdef double DECADES[32]  # from 1e-15
cdef unsigned char PAIRS[200]
cdef bint NEEDS_QUOTES[256]
TENS[:] = [float(f"1e{k}") for k in range(MAX_DIGITS + 1)]
DECADES[:] = [float(f"1e{k}") for k in range(-MAX_DIGITS, 32 - MAX_DIGITS)]
PAIRS[:] = [48 + digit for k in range(100) for digit in divmod(k, 10)]
NEEDS_QUOTES[:] = [chr(k) in ',"\r\n' for k in range(256)]

ctypedef const unsigned char* Place

cdef struct Column:
    Py_buffer text, starts, ends
    bint quoting


cdef int attach(Py_buffer* view, array, bytes formats, Py_ssize_t height) except -1:
    PyObject_GetBuffer(array, view, PyBUF_RECORDS_RO)
    if view.ndim != 1 or view.shape[0] != height or view.itemsize != 8 or <bytes>view.format not in formats:
        raise ValueError("the printer takes aligned vectors of 64 bits, of one length")
    return 0


cdef inline void* element(Py_buffer* view, Py_ssize_t row) noexcept nogil:
    return <char*>view.buf + row * view.strides[0]


cdef inline int64_t offset(Py_buffer* view, Py_ssize_t row) noexcept nogil:
    return (<int64_t*>element(view, row))[0]


cdef inline bytes room_for_offsets(Py_ssize_t height):
    return PyBytes_FromStringAndSize(NULL, (height + 1) * sizeof(int64_t))


cdef Py_ssize_t open_column(Column* column, spans, Py_ssize_t height) except -1:
    """Gives the size of all its cells."""
    cdef Py_ssize_t row, total = 0
    cdef int64_t start, end
    PyObject_GetBuffer(spans.data, &column.text, PyBUF_SIMPLE)
    attach(&column.starts, spans.starts, b"lq", height)
    attach(&column.ends, spans.ends, b"lq", height)
    for row in range(height):
        start, end = offset(&column.starts, row), offset(&column.ends, row)
        if not 0 <= start <= end <= column.text.len:
            raise ValueError("a cell lies outside its text")
        total += end - start
    return total


cdef void close_column(Column* column) noexcept:
    PyBuffer_Release(&column.text)
    PyBuffer_Release(&column.starts)
    PyBuffer_Release(&column.ends)


def count_edge(spans, bytes members not None, bint at_the_end):
    """For each cell, as an int64: how many of its first bytes, or its last, are all among `members`."""
    cdef Py_ssize_t row, count, size, height = len(spans.starts), way = -1 if at_the_end else 1
    cdef bytes counts = PyBytes_FromStringAndSize(NULL, height * sizeof(int64_t))
    cdef bint[256] among = [byte in members for byte in range(256)]
    cdef Column column
    cdef Place edge
    memset(&column, 0, sizeof(column))
    try:
        open_column(&column, spans, height)
        for row in range(height):
            count, size = 0, offset(&column.ends, row) - offset(&column.starts, row)
            edge = <Place>column.text.buf + offset(&column.ends if at_the_end else &column.starts, row)
            while count < size and among[edge[way * count - at_the_end]]:
                count += 1
            (<int64_t*>PyBytes_AS_STRING(counts))[row] = count
        return counts
    finally:
        close_column(&column)


def print_numbers(values, int decimals, int figures):
    """To so many significant `figures`, or else `decimals`; to the fewest decimals if that is negative.

    Gives the text, and the int64 offsets between its cells. Nothing is rounded: a value that is not
    already such a decimal, of up to 15 digits, gets an empty cell.
    """
    cdef Py_ssize_t row, height = len(values), size = height * LONGEST + 2  # what a cell may scribble before itself
    cdef bytes offsets = room_for_offsets(height)
    cdef int64_t* edges = <int64_t*>PyBytes_AS_STRING(offsets)
    cdef unsigned char* text = <unsigned char*>malloc(size)
    cdef unsigned char* at = text + size  # digits come last first, and so do the rows
    cdef Py_buffer view
    memset(&view, 0, sizeof(view))
    try:
        if not text:
            raise MemoryError
        attach(&view, values, b"d", height)
        with nogil:
            for row in range(height - 1, -1, -1):
                edges[row + 1] = at - text
                at = print_number((<double*>element(&view, row))[0], decimals, figures, at)
            edges[0] = at - text
            for row in range(height + 1):
                edges[row] -= at - text
        return at[:text + size - at], offsets
    finally:
        PyBuffer_Release(&view)
        free(text)


cdef inline bint has_decimals(double size, int decimals, uint64_t* units) noexcept nogil:
    if not (0 <= decimals <= MAX_DIGITS and size * TENS[decimals] < TENS[MAX_DIGITS] - 1):
        return False
    cdef int64_t whole = <int64_t>(size * TENS[decimals] + 0.5)
    units[0] = whole
    return whole / TENS[decimals] == size


cdef inline int decade(double size) noexcept nogil:
    """floor(log10(size)), between the ends of DECADES; zero counts as 1."""
    cdef int low = 0, k
    for k in range(5):
        low += (size >= DECADES[low + (16 >> k)]) * (16 >> k)
    return low - MAX_DIGITS if size else 0


cdef inline unsigned char* print_number(double x, int decimals, int figures, unsigned char* at) noexcept nogil:
    """Writes backward from `at`, and gives the start."""
    cdef double size = fabs(x)
    cdef uint64_t units = 0
    cdef int zeros = 0, _
    if figures:
        decimals = figures - 1 - decade(size)
        zeros, decimals = max(-decimals, 0), max(decimals, 0)
    elif decimals < 0:
        while decimals <= MAX_DIGITS and not has_decimals(size, decimals, &units):
            decimals += 1
    if not has_decimals(size, decimals, &units) or (signbit(x) and not units):
        return at
    if zeros and units % <uint64_t>TENS[zeros]:
        return at
    for _ in range(decimals >> 1):
        at -= 2
        memcpy(at, &PAIRS[2 * (units % 100)], 2)
        units //= 100
    if decimals & 1:
        at -= 1
        at[0], units = 48 + units % 10, units // 10
    if decimals:
        at -= 1
        at[0] = b"."
    while units >= 100:
        at -= 2
        memcpy(at, &PAIRS[2 * (units % 100)], 2)
        units //= 100
    memcpy(at - 2, &PAIRS[2 * units], 2)
    at -= 1 + (units >= 10)
    (at - 1)[0] = b"-"  # or else the next cell writes over it
    return at - (x < 0)


def join(list spans, list quoting, bint as_csv):
    """Each row's cells end to end, or as a line of CSV with quotes where a `quoting` column needs them.

    Gives what `print_numbers` does.
    """
    cdef Py_ssize_t j, total, width = len(spans), height = len(spans[0].starts), size = SHORT + width * height
    cdef bytes offsets = room_for_offsets(height)
    cdef int64_t* edges = <int64_t*>PyBytes_AS_STRING(offsets)
    cdef unsigned char* text = NULL
    cdef Column* columns = <Column*>calloc(width, sizeof(Column))
    if not columns:
        raise MemoryError
    try:
        for j in range(width):
            total, columns[j].quoting = open_column(&columns[j], spans[j], height), quoting[j]
            size += 2 * (total + height) if columns[j].quoting else total
        text = <unsigned char*>malloc(size)
        if not text:
            raise MemoryError
        with nogil:
            join_rows(columns, width, height, as_csv, text, edges)
        return text[:edges[height]], offsets
    finally:
        for j in range(width):
            close_column(&columns[j])
        free(columns)
        free(text)


cdef void join_rows(
    Column* columns, Py_ssize_t width, Py_ssize_t height, bint as_csv, unsigned char* text, int64_t* edges
) noexcept nogil:
    cdef Py_ssize_t row, j, start, size
    cdef unsigned char* at = text
    cdef Column* column
    cdef Place cell
    edges[0] = 0
    for row in range(height):
        for j in range(width):
            column = &columns[j]
            start = offset(&column.starts, row)
            size = offset(&column.ends, row) - start
            cell = <Place>column.text.buf + start
            if column.quoting and needs_quotes(cell, size):
                size = in_quotes(cell, size, at)
            elif size <= SHORT and start + SHORT <= column.text.len:
                memcpy(at, cell, SHORT)
            else:
                memcpy(at, cell, size)
            at[size] = 44 if j < width - 1 else 10  # comma, line feed
            at += size + as_csv
        edges[row + 1] = at - text


cdef inline bint needs_quotes(Place cell, Py_ssize_t size) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(size):
        if NEEDS_QUOTES[cell[k]]:
            return True
    return False


cdef Py_ssize_t in_quotes(Place cell, Py_ssize_t size, unsigned char* text) noexcept nogil:
    cdef Py_ssize_t k, done = 1
    text[0] = QUOTE
    for k in range(size):
        text[done] = text[done + 1] = cell[k]
        done += 1 + (cell[k] == QUOTE)
    text[done] = QUOTE
    return done + 1
