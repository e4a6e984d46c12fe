set(fuzzed exchange modbus_driver mercury_driver)

metergate_test(fuzz_seeds_test ${fuzzed})
target_compile_definitions(fuzz_seeds_test PRIVATE SEEDS_DIR="${CMAKE_CURRENT_SOURCE_DIR}/seeds")

# run.sh turns this on, with clang.
if(METERGATE_FUZZ)
  add_executable(fuzzer targets.cpp file_targets.cpp frame_targets.cpp)
  target_link_libraries(fuzzer PRIVATE ${fuzzed})
  target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
endif()
