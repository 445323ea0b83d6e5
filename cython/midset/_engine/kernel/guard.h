/* Makes an AVX kernel safe to import on any x86-64 processor.
 *
 * Tools that walk a package import every module in it, and the compiler may use the kernel's
 * instructions anywhere in the module, its set-up included. So Cython's entry point is renamed,
 * and where the processor cannot run it, the module holds None for KERNEL and ENCODER. */
#ifndef MIDSET_GUARD_H
#define MIDSET_GUARD_H

#include <Python.h>

#include "cpu.h"

PyMODINIT_FUNC midset_init_kernel(void);

ANY_X86 static PyObject *init_if_level(int level, const char *name) {
    static PyModuleDef idle = {PyModuleDef_HEAD_INIT};
    if (midset_x86_level() >= level) return midset_init_kernel();
    idle.m_name = name;
    PyObject *module = PyModule_Create(&idle);
#ifdef Py_GIL_DISABLED
    if (module) PyUnstable_Module_SetGIL(module, Py_MOD_GIL_NOT_USED);
#endif
    if (!module || (PyModule_AddObjectRef(module, "KERNEL", Py_None) == 0 &&
                    PyModule_AddObjectRef(module, "ENCODER", Py_None) == 0))
        return module;
    /* Not Py_DECREF: from Python 3.12 it must be inlined, which GCC refuses across targets. */
    Py_DecRef(module);
    return NULL;
}

#ifdef MIDSET_AVX512
ANY_X86 PyMODINIT_FUNC PyInit_avx512(void) { return init_if_level(2, "avx512"); }
#define PyInit_avx512 midset_init_kernel
#else
ANY_X86 PyMODINIT_FUNC PyInit_avx2(void) { return init_if_level(1, "avx2"); }
#define PyInit_avx2 midset_init_kernel
#endif

#endif
