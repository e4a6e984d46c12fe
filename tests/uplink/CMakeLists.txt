metergate_test(uplink_test uplink)
