metergate_test(console_test console station)
