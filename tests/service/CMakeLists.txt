metergate_test(service_test station)
