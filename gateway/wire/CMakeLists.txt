pkg_check_modules(MOSQUITTO REQUIRED IMPORTED_TARGET libmosquitto)
find_package(OpenSSL REQUIRED)
find_package(ZLIB REQUIRED)
metergate_library(wire metering proto PkgConfig::MOSQUITTO OpenSSL::Crypto ZLIB::ZLIB)
