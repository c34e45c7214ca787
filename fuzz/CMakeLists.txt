# The fuzz targets, behind our own driver for the tests, or behind libFuzzer for fuzz/run.
add_library(fuzz_targets STATIC target.c spectra.c results.c notation.c commands.c database.c network.c
  labels.c
  $<FILTER:$<TARGET_OBJECTS:peakline>,EXCLUDE,/main\\.c\\.o$>)
target_include_directories(fuzz_targets PUBLIC ../src PRIVATE ../cli)
target_link_libraries(fuzz_targets PUBLIC viewer)

add_executable(replay replay.c)
target_link_libraries(replay PRIVATE fuzz_targets)

if(PEAKLINE_SANITIZE MATCHES "fuzzer")
  add_executable(fuzzer libfuzzer.c)
  target_link_libraries(fuzzer PRIVATE fuzz_targets)
  target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
endif()
