# Keeps each synchronizer's two registers side by side, and out of shift-register LUTs.
set_property ASYNC_REG true [get_cells -hierarchical -filter {NAME =~ */sync_first_q_reg*}]
set_property ASYNC_REG true [get_cells -hierarchical -filter {NAME =~ */sync_second_q_reg*}]
