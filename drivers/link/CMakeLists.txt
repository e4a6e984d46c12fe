metergate_library(link base)
