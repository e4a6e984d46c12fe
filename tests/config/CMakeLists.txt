metergate_test(config_test config)
