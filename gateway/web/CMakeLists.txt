find_package(OpenSSL REQUIRED)
metergate_library(web commands OpenSSL::SSL)
metergate_data(web pages/*)
