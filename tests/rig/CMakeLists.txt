metergate_library(rig acquisition sim)
