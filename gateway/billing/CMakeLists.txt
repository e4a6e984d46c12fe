metergate_library(billing metering)
