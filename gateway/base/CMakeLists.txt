find_library(CCTZ cctz REQUIRED)
metergate_library(base fmt::fmt tomlplusplus::tomlplusplus Threads::Threads ${CCTZ})
set_property(SOURCE version.cpp PROPERTY COMPILE_DEFINITIONS METERGATE_VERSION="${PROJECT_VERSION}")
