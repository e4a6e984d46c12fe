add_executable(store-wear store_wear.cpp)
target_link_libraries(store-wear PRIVATE plant)
set_target_properties(store-wear PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/test-bin)

add_executable(new-hour new_hour.cpp)
target_link_libraries(new-hour PRIVATE station)
set_target_properties(new-hour PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/test-bin)
