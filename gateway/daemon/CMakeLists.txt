metergate_library(daemon control web)
metergate_program(metergated main.cpp daemon)
