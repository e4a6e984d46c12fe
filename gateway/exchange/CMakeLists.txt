find_package(pugixml REQUIRED)
pkg_check_modules(LIBZIP REQUIRED IMPORTED_TARGET libzip)
metergate_library(exchange billing pugixml::pugixml nlohmann_json::nlohmann_json PkgConfig::LIBZIP)
