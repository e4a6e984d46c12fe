metergate_library(analysis metering)
# Estimates are stored, so they must be the same on every processor: no fused multiply-add.
target_compile_options(analysis PRIVATE -ffp-contract=off)
