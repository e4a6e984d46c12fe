metergate_test(mercury_test rig)
