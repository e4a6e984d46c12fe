metergate_library(tables metering)
metergate_data(tables data/*.toml)
