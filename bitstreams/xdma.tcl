# Creates the XDMA endpoint that the pcie top instantiates: Gen3 x1, with one AXI stream each way.
# One lane is already faster than the byte-wide link behind it.

file mkdir ip
create_ip -name xdma -vendor xilinx.com -library ip -module_name nibble_xdma -dir ip
set_property -dict {
    CONFIG.mode_selection Advanced
    CONFIG.pcie_blk_locn X1Y2
    CONFIG.en_gt_selection true
    CONFIG.select_quad GTY_Quad_227
    CONFIG.pl_link_cap_max_link_width X1
    CONFIG.pl_link_cap_max_link_speed 8.0_GT/s
    CONFIG.axi_data_width 64_bit
    CONFIG.axisten_freq 125
    CONFIG.xdma_axi_intf_mm AXI_Stream
    CONFIG.xdma_pcie_64bit_en true
    CONFIG.cfg_mgmt_if false
    CONFIG.pf0_device_id 9031
} [get_ips nibble_xdma]
generate_target all [get_ips nibble_xdma]
synth_ip [get_ips nibble_xdma]
