file(GLOB files CONFIGURE_DEPENDS *.cc)
hdrgrade_batches(sources program ${files})
add_library(hdrgrade_commands OBJECT ${sources})
hdrgrade_use_batches(hdrgrade_commands)
target_link_libraries(hdrgrade_commands PRIVATE hdrgrade_dependencies CLI11::CLI11)
target_precompile_headers(hdrgrade_commands REUSE_FROM hdrgrade_setup_headers)
target_compile_options(hdrgrade_commands PRIVATE ${HDRGRADE_SETUP_OPTIMISATION})

# Not every linker takes such a script.
include(CheckLinkerFlag)
set(kernel_order "${PROJECT_SOURCE_DIR}/cmake/kernels.ld")
check_linker_flag(CXX "LINKER:--script=${kernel_order}" HDRGRADE_CAN_ORDER_KERNELS)

function(hdrgrade_add_program name core)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE ${core} hdrgrade_commands)
  if(HDRGRADE_CAN_ORDER_KERNELS)
    target_link_options(${name} PRIVATE "LINKER:--script=${kernel_order}")
  endif()
  set_target_properties(${name} PROPERTIES OUTPUT_NAME hdrgrade)
  add_dependencies(${name} hdrgrade_modules)
endfunction()

hdrgrade_add_program(hdrgrade_program hdrgrade_core)
# What scripts/hdrgrade builds. Each lies beside bin/, so that it finds the same modules, and none is installed.
foreach(simd IN LISTS HDRGRADE_QUICK_SIMD)
  hdrgrade_add_program(hdrgrade_program_${simd} hdrgrade_core_${simd} EXCLUDE_FROM_ALL)
  set_target_properties(hdrgrade_program_${simd} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin-${simd}")
endforeach()
