metergate_library(control commands)
