metergate_test(meter_test rig)
