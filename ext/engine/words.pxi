# Tells the few different words in a long array of them. NumPy would take a pass for each word.

cdef enum:
    SLOTS = 256


def code_words(bytes_of_items, Py_ssize_t count, int most):
    """A byte for each of `count` items of one size, counting from 0 as they first appear; and their first rows.

    The size is a multiple of 4. Stops at the first word past the `most`.
    """
    cdef bytearray codes = bytearray(count)
    cdef unsigned char* code = codes
    cdef Py_ssize_t firsts[SLOTS]
    cdef unsigned char by_hash[SLOTS]  # only a guess, which is then compared in full
    cdef Py_ssize_t row, k, width, found = 0
    cdef unsigned int mixed
    cdef const unsigned int* items
    cdef Py_buffer view
    PyObject_GetBuffer(bytes_of_items, &view, PyBUF_SIMPLE)
    items, width, most = <unsigned int*>view.buf, view.len // (4 * max(count, 1)), min(most, SLOTS - 1)
    memset(by_hash, 0, SLOTS)
    with nogil:
        for row in range(count):
            mixed = 0
            for k in range(min(width, 4)):
                mixed = 31 * mixed + items[row * width + k]
            k = by_hash[mixed % SLOTS]
            if not (found and same_word(items + row * width, items + firsts[k] * width, width)):
                k = 0
                while k < found and not same_word(items + row * width, items + firsts[k] * width, width):
                    k += 1
                if k == found:
                    firsts[k], found = row, found + 1
                    if found > most:
                        break
                by_hash[mixed % SLOTS] = k
            code[row] = k
    PyBuffer_Release(&view)
    return codes, [firsts[k] for k in range(found)]


cdef inline bint same_word(const unsigned int* one, const unsigned int* other, Py_ssize_t width) noexcept nogil:
    return one[0] == other[0] if width == 1 else memcmp(one, other, 4 * width) == 0
