# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, binding=False
"""Reads the plain numbers of delimited text in one pass, with the decimals that each column prints.

A data-frame library gives a column either as doubles, which forget their digits, or as text, which
takes twice as long. Whatever is not plain is left to files/frames.py.
"""

from cpython.bytearray cimport PyByteArray_AS_STRING, PyByteArray_FromStringAndSize
from libc.math cimport NAN

cdef enum:
    MAX_COLUMNS = 2000
    MAX_DIGITS = 15  # then the digits and the power of ten are exact doubles, and one division rounds rightly

cdef double POWERS[MAX_DIGITS + 1]
POWERS[:] = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15]

cdef struct Column:
    double* values  # NULL if it is not wanted
    unsigned char mark  # 0 if only whole numbers are plain
    int decimals
    bint complete  # every cell was a plain number


def scan(bytes data not None, Py_ssize_t height, bytes separator not None, list marks not None):
    """`data` is `height` lines, each ended by a line feed and with one cell for each of `marks`.

    A mark is a column's decimal mark, b"" if it has none, or None if the column is not wanted.
    For each wanted column, gives its doubles, its decimals and whether no cell was left as NaN.
    Gives None if the text has a quote, or a line of another width.
    """
    cdef Column columns[MAX_COLUMNS]
    cdef Py_ssize_t j, width = len(marks), size = len(data)
    cdef const unsigned char* text = data
    cdef unsigned char between = separator[0]
    cdef bint regular
    if not 0 < width <= MAX_COLUMNS or not 0 < height <= size or text[size - 1] != b"\n":
        return None
    room = height * sizeof(double)
    buffers = [None if mark is None else PyByteArray_FromStringAndSize(NULL, room) for mark in marks]
    for j in range(width):
        columns[j] = Column(NULL, ord(marks[j] or b"\0"), 0, True)
        if buffers[j] is not None:
            columns[j].values = <double*>PyByteArray_AS_STRING(buffers[j])
    with nogil:
        regular = scan_lines(text, text + size, height, between, columns, width)
    if not regular:
        return None
    return [buffers[j] and (buffers[j], columns[j].decimals, columns[j].complete) for j in range(width)]


cdef bint scan_lines(
    const unsigned char* at, const unsigned char* end, Py_ssize_t height, unsigned char between,
    Column* columns, Py_ssize_t width
) noexcept nogil:
    """No loop here passes a line feed, and the text ends with one."""
    cdef Py_ssize_t row, j
    cdef unsigned char closing
    for row in range(height):
        if at == end:
            return False
        for j in range(width):
            closing = between if j < width - 1 else 10
            if columns[j].values:
                at = read_number(at, closing, &columns[j], row)
            while at[0] != closing:
                if at[0] == 10 or at[0] == between or at[0] == 34:  # line feed, quote
                    return False
                at += 1
            at += 1
    return at == end


cdef inline const unsigned char* read_number(
    const unsigned char* at, unsigned char closing, Column* column, Py_ssize_t row
) noexcept nogil:
    cdef unsigned long long units = 0
    cdef Py_ssize_t digits, decimals = 0
    while at[0] == 32:
        at += 1
    cdef bint negative = at[0] == 45
    at += negative
    cdef const unsigned char* start = at
    while <unsigned char>(at[0] - 48) < 10:
        units, at = 10 * units + (at[0] - 48), at + 1
    digits = at - start
    if at[0] == column.mark and at[0] != closing and column.mark:
        at += 1
        start = at
        while <unsigned char>(at[0] - 48) < 10:
            units, at = 10 * units + (at[0] - 48), at + 1
        decimals = at - start
    if at[0] == closing and 0 < digits + decimals <= MAX_DIGITS:
        column.values[row] = (-1.0 if negative else 1.0) * <long long>units / POWERS[decimals]
        column.decimals = max(column.decimals, <int>decimals)
    else:
        column.values[row], column.complete = NAN, False
    return at
