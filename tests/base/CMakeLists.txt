metergate_test(base_test base)
