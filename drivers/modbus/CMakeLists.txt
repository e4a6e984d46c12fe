pkg_check_modules(LIBMODBUS REQUIRED IMPORTED_TARGET libmodbus)
metergate_library(modbus_driver meter PkgConfig::LIBMODBUS)
