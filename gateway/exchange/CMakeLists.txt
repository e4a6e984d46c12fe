find_package(pugixml REQUIRED)
metergate_library(exchange metering pugixml::pugixml)
