metergate_library(config acquisition analysis exchange tables uplink)
