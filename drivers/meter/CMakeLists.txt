metergate_library(meter link metering)
