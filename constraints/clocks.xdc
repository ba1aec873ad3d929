# The VCU118's 125 MHz oscillator. The core's clock is derived from it by the MMCM.
set_property -dict {PACKAGE_PIN AY24 IOSTANDARD LVDS} [get_ports clk_125_p]
set_property -dict {PACKAGE_PIN AY23 IOSTANDARD LVDS} [get_ports clk_125_n]
create_clock -name clk_125 -period 8.000 [get_ports clk_125_p]
