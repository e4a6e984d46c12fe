metergate_library(console control)
metergate_program(metergate main.cpp console)
