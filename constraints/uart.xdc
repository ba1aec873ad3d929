# The Standard port of the CP2105 bridge. Data is named from the FPGA's side.
set_property -dict {PACKAGE_PIN AW25 IOSTANDARD LVCMOS18} [get_ports uart_rx]
set_property -dict {PACKAGE_PIN BB21 IOSTANDARD LVCMOS18 DRIVE 8 SLEW SLOW} [get_ports uart_tx]
# The bridge's CTS# input, held low. BB22, its RTS# output, must never be driven.
set_property -dict {PACKAGE_PIN AY25 IOSTANDARD LVCMOS18 DRIVE 8 SLEW SLOW} [get_ports uart_cts_n]
set_false_path -from [get_ports uart_rx]
set_false_path -to [get_ports {uart_tx uart_cts_n}]
