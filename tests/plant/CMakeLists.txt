metergate_library(plant station rig receiver uplink daemon)
