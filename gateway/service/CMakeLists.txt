metergate_library(service analysis config store exchange nlohmann_json::nlohmann_json spdlog::spdlog)
