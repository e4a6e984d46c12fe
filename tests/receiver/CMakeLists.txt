metergate_test(receiver_test receiver uplink)
