cmake_minimum_required(VERSION 3.25)
project(metergate VERSION 0.1.0 LANGUAGES CXX)

option(METERGATE_TESTS "Build the tests and benchmarks" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

include(GNUInstallDirs)
include(toolchains/targets.cmake)

# One folder is one target, so a dependency that its CMakeLists.txt does not name fails to link.
file(GLOB folders CONFIGURE_DEPENDS
  proto/CMakeLists.txt drivers/*/CMakeLists.txt gateway/*/CMakeLists.txt)
if(METERGATE_TESTS)
  enable_testing()
  find_package(GTest REQUIRED)
  include(GoogleTest)
  file(GLOB test_folders CONFIGURE_DEPENDS tests/*/CMakeLists.txt)
  list(APPEND folders ${test_folders})
endif()
foreach(list_file IN LISTS folders)
  cmake_path(GET list_file PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
