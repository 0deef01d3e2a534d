# A public function's way past the array machinery, for a call with plain numbers.

cimport cython
from cpython.dict cimport PyDict_GetItem, PyDict_Next
from cpython.float cimport PyFloat_AS_DOUBLE
from cpython.ref cimport PyObject

cdef enum:
    MAX_FORMS = 256  # remembered for each function


@cython.final
cdef class Form:
    """How calls of one form are served: each number's place among the inputs, and the other inputs."""

    cdef Kernel kernel
    cdef int places[MAX_INPUTS]
    cdef double fixed[MAX_INPUTS]
    cdef object package

    def __init__(self, Kernel kernel, list places, list fixed, package):
        self.kernel, self.package = kernel, package
        for j, place in enumerate(places):
            self.places[j] = place
        for j, value in enumerate(fixed):
            self.fixed[j] = value


@cython.final
cdef class Shortcut:
    """Calls `general`, unless the call has a `Form` and the kernel has nothing to add to its results.

    The form of a call is everything about it but the values of its floats and ints. `find_form`
    is asked once for each, and may say None.
    """

    cdef object general, find_form
    cdef frozenset settings  # keywords whose number belongs to the form
    cdef dict forms
    cdef dict __dict__

    def __init__(self, general, find_form, frozenset settings):
        self.general, self.find_form, self.settings, self.forms = general, find_form, settings, {}

    def __call__(self, *args, **kwargs):
        cdef double numbers[MAX_INPUTS]
        cdef double values[MAX_INPUTS]
        cdef double results[MAX_OUTPUTS]
        cdef int j, count = 0
        cdef Py_ssize_t at = 0
        cdef PyObject* name
        cdef PyObject* given
        cdef list parts = []
        cdef Form form
        if len(args) + len(kwargs) > MAX_INPUTS:
            return self.general(*args, **kwargs)
        for value in args:
            parts.append(as_part(value, numbers, &count))
        parts.append(Ellipsis)
        while PyDict_Next(kwargs, &at, &name, &given):
            value = <object>given
            parts.append(<object>name)
            parts.append((type(value), value) if <object>name in self.settings else as_part(value, numbers, &count))
        key = tuple(parts)
        try:
            form = self.forms[key]
        except TypeError:  # an array
            form = None
        except KeyError:
            if len(self.forms) >= MAX_FORMS:
                self.forms.clear()
            form = self.forms[key] = self.find_form(args, kwargs)
        if form is not None:
            memcpy(values, form.fixed, form.kernel.input_count * sizeof(double))
            for j in range(count):
                values[form.places[j]] = numbers[j]
            if form.kernel.one(values, results):
                if form.package is None:
                    return results[0]
                return form.package([results[j] for j in range(form.kernel.output_count)])
        return self.general(*args, **kwargs)

    def __reduce__(self):
        return self.__qualname__

    def __repr__(self):
        return f"<function {self.__module__}.{self.__qualname__}>"


cdef list UNHASHABLE = []


cdef inline object as_part(value, double* numbers, int* count):
    if isinstance(value, float):
        numbers[count[0]] = PyFloat_AS_DOUBLE(value)
    elif type(value) is int and -1e13 < value < 1e13:
        numbers[count[0]] = value
    elif value is None or type(value) is str:
        return value
    else:
        return UNHASHABLE  # and so not kept alive by the cache
    count[0] += 1
    return float
