metergate_library(daemon control)
metergate_program(metergated main.cpp daemon)
