# Compiler settings for all of the project's own targets.

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)

# The build tree is laid out as an installation is, so that one relative path finds the modules in both.
file(RELATIVE_PATH HDRGRADE_LIB_FROM_BIN "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_LIBDIR}")
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
cmake_path(SET CMAKE_LIBRARY_OUTPUT_DIRECTORY NORMALIZE "${PROJECT_BINARY_DIR}/bin/${HDRGRADE_LIB_FROM_BIN}")

# Highway's name for each SIMD target that can be built alone. Those in HDRGRADE_QUICK_SIMD get a program of their own.
set(HDRGRADE_HIGHWAY_scalar HWY_SCALAR)
set(HDRGRADE_QUICK_SIMD "")
if(CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  set(HDRGRADE_HIGHWAY_avx512 HWY_AVX3)
  set(HDRGRADE_HIGHWAY_avx2 HWY_AVX2)
  set(HDRGRADE_HIGHWAY_sse4 HWY_SSE4)
  if(PROJECT_IS_TOP_LEVEL)
    set(HDRGRADE_QUICK_SIMD avx512 avx2 sse4)
  endif()
endif()

if(HDRGRADE_CCACHE)
  find_program(HDRGRADE_CCACHE_PROGRAM ccache REQUIRED)
  # In order: checkouts share results; a miss runs no extra preprocessor; precompiled headers are allowed.
  set(CMAKE_CXX_COMPILER_LAUNCHER env "CCACHE_BASEDIR=${PROJECT_SOURCE_DIR}" CCACHE_DEPEND=1
                                  CCACHE_SLOPPINESS=pch_defines,time_macros "${HDRGRADE_CCACHE_PROGRAM}")
  add_compile_options("$<$<COMPILE_LANG_AND_ID:CXX,Clang>:SHELL:-Xclang -fno-pch-timestamp>")
endif()

add_compile_options(-Wall -Wextra -Wconversion -ffp-contract=fast -fno-math-errno)
# Code that is mapped costs memory and start-up time, whether it runs or not.
add_compile_options(-ffunction-sections -fdata-sections)
add_link_options(LINKER:--gc-sections LINKER:--as-needed)
# Under a parent project that names no build type, the kernels would not be optimised at all.
add_compile_options($<$<CONFIG:>:-O2>)
set(HDRGRADE_SETUP_OPTIMISATION $<$<CONFIG:Release>:-O${HDRGRADE_SETUP_LEVEL}>)
if(HDRGRADE_OPTIMISE_KERNELS_ONLY)
  set(HDRGRADE_SETUP_OPTIMISATION -O0)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION MATCHES "^12\\.")
  # GCC bug 105329: a false warning wherever a literal is put in front of a std::string.
  add_compile_options(-Wno-restrict)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 14)
  # A false warning wherever a vector of structs with a std::optional in them is copied. GCC 12 still checks for the rest.
  add_compile_options(-Wno-maybe-uninitialized)
endif()
# GCC collects garbage once its heap passes this many KiB. With its default of 128 MiB a large batch takes a fifth longer.
add_compile_options($<$<COMPILE_LANG_AND_ID:CXX,GNU>:--param=ggc-min-heapsize=524288>)
if(HDRGRADE_WERROR)
  add_compile_options(-Werror)
endif()
if(HDRGRADE_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
  add_compile_definitions(HDRGRADE_SANITIZED)
endif()
if(HDRGRADE_SANITIZE_THREADS)
  add_compile_options(-fsanitize=thread)
  add_link_options(-fsanitize=thread)
  add_compile_definitions(HDRGRADE_THREADS_SANITIZED)
endif()
if(HDRGRADE_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

add_compile_definitions(
  HDRGRADE_VERSION="${PROJECT_VERSION}"
  HDRGRADE_LIB_FROM_BIN="${HDRGRADE_LIB_FROM_BIN}"
  # The fallback target is plain scalar code. Emulated vectors are no faster, and take Clang minutes a file.
  HWY_BROKEN_EMU128=1
  # The kernels need vectors of a size that is known when compiling. Of x86's targets, which have the low 15 bits, only
  # three are worth their code; and with SSE2 among them Highway would leave the scalar one out.
  "HWY_DISABLED_TARGETS=((0x7FFF&~(HWY_AVX3|HWY_AVX2|HWY_SSE4))|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
if(CMAKE_SYSTEM_PROCESSOR STREQUAL "aarch64")
  # Every such processor has NEON. This stops Highway from choosing at run time, for which it would also ask for the
  # cryptographic instructions, which a Raspberry Pi 4 lacks.
  add_compile_definitions(TOOLCHAIN_MISS_SYS_AUXV_H)
endif()
include_directories("${PROJECT_SOURCE_DIR}/lib" "${PROJECT_SOURCE_DIR}/lib/include")
