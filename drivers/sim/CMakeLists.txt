# The simulator uses nothing of the decoders: a shared mistake would cancel out.
metergate_library(sim base)
metergate_program(metergate-sim main.cpp sim)
