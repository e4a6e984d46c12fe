metergate_library(commands service)
