# Programs the one XCVU9P on JTAG. program.sh runs it as
#   vivado -mode batch -source program.tcl -tclargs FILE.bit

open_hw_manager
connect_hw_server
open_hw_target
set devices [get_hw_devices -quiet xcvu9p*]
if {[llength $devices] != 1} {
    puts stderr "error: found [llength $devices] XCVU9P devices on the JTAG cable, not 1"
    exit 1
}
set_property PROGRAM.FILE [lindex $argv 0] $devices
program_hw_devices $devices
close_hw_manager
