# Programs that stand in for gateways, for tests/e2e/test_fleet*.py and the benchmarks.
add_executable(fleet-gateway gateway_main.cpp)
target_link_libraries(fleet-gateway PRIVATE uplink nlohmann_json::nlohmann_json)
add_executable(fleet-load load_main.cpp)
target_link_libraries(fleet-load PRIVATE wire)
set_target_properties(fleet-gateway fleet-load PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/test-bin UNITY_BUILD OFF)
