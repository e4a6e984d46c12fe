metergate_test(metering_test tables)
