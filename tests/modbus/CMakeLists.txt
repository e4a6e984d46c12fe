metergate_test(modbus_test rig)
