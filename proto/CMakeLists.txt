pkg_check_modules(PROTOBUF_LITE REQUIRED IMPORTED_TARGET protobuf-lite)
find_program(PROTOC protoc REQUIRED NO_CMAKE_FIND_ROOT_PATH)

set(generated ${PROJECT_BINARY_DIR}/generated)
set(sources ${generated}/proto/uplink.pb.cc ${generated}/proto/uplink.pb.h)
file(MAKE_DIRECTORY ${generated})
add_custom_command(OUTPUT ${sources} DEPENDS uplink.proto
  COMMAND ${PROTOC} -I ${PROJECT_SOURCE_DIR} --cpp_out ${generated} ${CMAKE_CURRENT_SOURCE_DIR}/uplink.proto)
add_custom_target(proto_sources DEPENDS ${sources})

add_library(proto STATIC ${sources})
add_dependencies(proto proto_sources)
target_compile_options(proto PRIVATE -w)
target_include_directories(proto SYSTEM PUBLIC ${generated})
target_link_libraries(proto PUBLIC PkgConfig::PROTOBUF_LITE)
set_target_properties(proto PROPERTIES UNITY_BUILD OFF)
