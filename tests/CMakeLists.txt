add_subdirectory(fuzz)
if(HDRGRADE_BENCHMARKS)
  add_subdirectory(bench)
endif()
if(NOT BUILD_TESTING)
  return()
endif()

find_package(GTest CONFIG REQUIRED)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *_test.cc support/*.cc)
add_executable(hdrgrade_tests ${sources})
target_include_directories(hdrgrade_tests PRIVATE .)
target_link_libraries(hdrgrade_tests PRIVATE hdrgrade_core GTest::gmock GTest::gtest_main)
target_compile_definitions(hdrgrade_tests PRIVATE HDRGRADE_CHECKOUT="${PROJECT_SOURCE_DIR}"
                                                  HDRGRADE_PROGRAM="$<TARGET_FILE:hdrgrade_program>")
add_dependencies(hdrgrade_tests hdrgrade_program)
# The tests' own code is quicker to compile this way than it is slower to run.
target_compile_options(hdrgrade_tests PRIVATE -O1)
add_test(NAME unit COMMAND hdrgrade_tests --gtest_brief=1)

add_library(failing_disk MODULE support/failing_disk.c)
target_compile_options(failing_disk PRIVATE -fno-sanitize=all)
set_target_properties(failing_disk PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY "${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")

add_executable(library_example "${PROJECT_SOURCE_DIR}/docs/example/example.cc")
target_link_libraries(library_example PRIVATE hdrgrade::hdrgrade)

add_executable(library_host api/host.cc)
target_link_libraries(library_host PRIVATE hdrgrade::hdrgrade PkgConfig::HDRGRADE_OIIO PkgConfig::HDRGRADE_OCIO Imath::Imath)

# Debian's own Python comes first, since it has the packaged modules.
find_program(HDRGRADE_PYTHON python3 HINTS /usr/bin REQUIRED)
add_test(NAME cli COMMAND "${HDRGRADE_PYTHON}" -B -m pytest -q -p no:cacheprovider "${CMAKE_CURRENT_SOURCE_DIR}/cli")
set(sanitized "$<OR:$<BOOL:${HDRGRADE_SANITIZE}>,$<BOOL:${HDRGRADE_SANITIZE_THREADS}>>")
set_tests_properties(cli PROPERTIES ENVIRONMENT "HDRGRADE=$<TARGET_FILE:hdrgrade_program>;SANITIZED=${sanitized}")
