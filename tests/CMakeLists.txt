# The tests' own code is quicker to compile this way than it is slower to run.
set(HDRGRADE_TEST_OPTIMISATION -O0)

add_subdirectory(fuzz)
if(HDRGRADE_BENCHMARKS)
  add_subdirectory(bench)
endif()
if(NOT BUILD_TESTING)
  return()
endif()

find_package(GTest CONFIG REQUIRED)
file(GLOB_RECURSE files CONFIGURE_DEPENDS *_test.cc support/*.cc)
# It alone knows where the checkout is, so ccache can share the others between checkouts.
set(paths "${CMAKE_CURRENT_SOURCE_DIR}/support/files.cc")
set_property(SOURCE "${paths}" PROPERTY COMPILE_DEFINITIONS HDRGRADE_CHECKOUT="${PROJECT_SOURCE_DIR}"
                                                            HDRGRADE_PROGRAM="$<TARGET_FILE:hdrgrade_program>")
list(REMOVE_ITEM files "${paths}")
hdrgrade_batches(sources tests ${files})
add_library(hdrgrade_test_cases OBJECT ${sources} "${paths}")
hdrgrade_use_batches(hdrgrade_test_cases)
target_link_libraries(hdrgrade_test_cases PRIVATE hdrgrade_dependencies GTest::gmock)
target_precompile_headers(hdrgrade_test_cases PRIVATE ${HDRGRADE_COMMON_HEADERS} <random> <gmock/gmock.h>)
target_compile_options(hdrgrade_test_cases PRIVATE ${HDRGRADE_TEST_OPTIMISATION})

# The library goes first, so that the linker keeps its optimised copies of templates.
add_executable(hdrgrade_tests)
target_link_libraries(hdrgrade_tests PRIVATE hdrgrade_core hdrgrade_test_cases hdrgrade_fuzz_targets OpenEXR::OpenEXR
                      GTest::gtest_main)
add_dependencies(hdrgrade_tests hdrgrade_program)
# In two halves, which run side by side.
add_test(NAME unit COMMAND hdrgrade_tests --gtest_brief=1 --gtest_filter=-RoutesTest.*)
add_test(NAME unit_random_looks COMMAND hdrgrade_tests --gtest_brief=1 --gtest_filter=RoutesTest.*)

foreach(stand_in failing_disk failing_malloc fake_oidn)
  add_library(${stand_in} MODULE support/${stand_in}.c)
  target_compile_options(${stand_in} PRIVATE -fno-sanitize=all)
  set_target_properties(${stand_in} PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY "${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")
endforeach()

add_executable(library_example "${PROJECT_SOURCE_DIR}/docs/example/example.cc")
target_link_libraries(library_example PRIVATE hdrgrade::hdrgrade)

if(TARGET hdrgrade_oiio AND TARGET hdrgrade_ocio)
  add_executable(library_host api/host.cc)
  target_link_libraries(library_host PRIVATE hdrgrade::hdrgrade PkgConfig::HDRGRADE_OIIO PkgConfig::HDRGRADE_OCIO Imath::Imath)
endif()

# Debian's own Python comes first, since it has the packaged modules.
find_program(HDRGRADE_PYTHON python3 HINTS /usr/bin REQUIRED)
add_test(NAME cli COMMAND "${HDRGRADE_PYTHON}" -B -m pytest -q -rfEs -p no:cacheprovider -n auto
                          "${CMAKE_CURRENT_SOURCE_DIR}/cli")
set(sanitized "$<OR:$<BOOL:${HDRGRADE_SANITIZE}>,$<BOOL:${HDRGRADE_SANITIZE_THREADS}>>")
# It is the longest, and its cost has it start first.
list(JOIN HDRGRADE_MODULES_LEFT_OUT " " left_out)
set_tests_properties(cli PROPERTIES COST 1000 ENVIRONMENT
                     "HDRGRADE=$<TARGET_FILE:hdrgrade_program>;SANITIZED=${sanitized};HDRGRADE_LEFT_OUT=${left_out}")
