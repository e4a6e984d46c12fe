find_package(pugixml REQUIRED)
metergate_library(exchange billing pugixml::pugixml nlohmann_json::nlohmann_json)
