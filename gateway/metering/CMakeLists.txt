metergate_library(metering base)
