# The CPU_RESET button, active high.
set_property -dict {PACKAGE_PIN L19 IOSTANDARD LVCMOS12} [get_ports reset_button]
set_false_path -from [get_ports reset_button]
