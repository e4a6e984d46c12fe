find_package(CLI11 REQUIRED)
pkg_check_modules(LIBPQ REQUIRED IMPORTED_TARGET libpq)
pkg_check_modules(RECEIVER_SQLITE REQUIRED IMPORTED_TARGET sqlite3)
metergate_library(receiver wire exchange spdlog::spdlog nlohmann_json::nlohmann_json PkgConfig::LIBPQ
  PkgConfig::RECEIVER_SQLITE)
metergate_program(metergate-receiver main.cpp receiver CLI11::CLI11)
