metergate_library(uplink wire spdlog::spdlog)
