metergate_data(models *.toml)
