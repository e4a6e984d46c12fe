add_executable(store-wear store_wear.cpp)
target_link_libraries(store-wear PRIVATE plant daemon)
set_target_properties(store-wear PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/test-bin)
