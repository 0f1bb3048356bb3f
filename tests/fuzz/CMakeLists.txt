file(GLOB files CONFIGURE_DEPENDS *.cc)
list(FILTER files EXCLUDE REGEX "/(fuzzer|seeds_test)\\.cc$")
hdrgrade_batches(sources targets ${files})
add_library(hdrgrade_fuzz_targets OBJECT EXCLUDE_FROM_ALL ${sources})
hdrgrade_use_batches(hdrgrade_fuzz_targets)
target_include_directories(hdrgrade_fuzz_targets PUBLIC ..)
target_link_libraries(hdrgrade_fuzz_targets PRIVATE hdrgrade_dependencies)
target_compile_options(hdrgrade_fuzz_targets PRIVATE ${HDRGRADE_TEST_OPTIMISATION})

# Without libFuzzer it is only listed, so that the linter knows how it is compiled.
add_executable(fuzzer EXCLUDE_FROM_ALL fuzzer.cc)
target_link_libraries(fuzzer PRIVATE hdrgrade_fuzz_targets hdrgrade_core)
target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
add_dependencies(fuzzer hdrgrade_modules)
