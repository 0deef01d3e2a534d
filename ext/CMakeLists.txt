cmake_minimum_required(VERSION 3.18)
project(meterproof LANGUAGES C)
find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.pyx *.pxi *.h)
function(translate name module)
  add_custom_command(
    OUTPUT ${name}.c
    COMMAND Python::Interpreter -m cython --module-name ${module} "${CMAKE_CURRENT_SOURCE_DIR}/${name}.pyx" -o ${name}.c
    DEPENDS ${sources}
    VERBATIM)
  add_custom_target(${name}_translated DEPENDS ${name}.c)
endfunction()

foreach(name scanner printer)
  translate(${name} meterproof.files._${name})
  python_add_library(_${name} MODULE WITH_SOABI "${CMAKE_CURRENT_BINARY_DIR}/${name}.c")
  add_dependencies(_${name} ${name}_translated)
  install(TARGETS _${name} DESTINATION meterproof/files)
endforeach()

translate(kernels meterproof.fast._kernels)

# One source, built once for each instruction set; meterproof.fast picks one at run time.
function(add_kernels name)
  python_add_library(${name} MODULE WITH_SOABI "${CMAKE_CURRENT_BINARY_DIR}/kernels.c")
  add_dependencies(${name} kernels_translated)
  target_include_directories(${name} PRIVATE "${CMAKE_CURRENT_SOURCE_DIR}/engine")
  target_compile_definitions(${name} PRIVATE PyInit__kernels=PyInit_${name})
  if(NOT MSVC)
    # These let comparisons vectorise and change no value. The kernels cannot bear -ffast-math.
    target_compile_options(${name} PRIVATE -O3 -fno-fast-math -fno-trapping-math -fno-math-errno ${ARGN})
  endif()
  if(CMAKE_C_COMPILER_ID STREQUAL "GNU")
    # Only the parts of -O3 that these loops gain from, which saves a third of the build's time.
    # And no loop is turned into a call to memcpy, which costs more at this length.
    target_compile_options(${name} PRIVATE -O2 -ftree-vectorize -fvect-cost-model=dynamic -funswitch-loops
                           -fpeel-loops --param=vect-max-version-for-alias-checks=64
                           -fno-tree-loop-distribute-patterns)
  endif()
  install(TARGETS ${name} DESTINATION meterproof/fast)
endfunction()

add_kernels(_kernels)

include(CheckCSourceCompiles)
check_c_source_compiles("#include \"${CMAKE_CURRENT_SOURCE_DIR}/engine/machine.h\"
  int main(void) { char chosen_at_run_time[WIDER_SETS ? 1 : -1]; return has_avx512(); }" WIDER_SETS)
if(WIDER_SETS)
  add_kernels(_kernels_avx2 -mavx2 -mfma -mtune=haswell)
  add_kernels(_kernels_avx512 -mavx512f -mavx512dq -mavx512bw -mavx512vl -mfma
              -mtune=skylake-avx512 -mprefer-vector-width=512)
endif()
