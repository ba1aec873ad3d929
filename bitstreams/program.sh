#!/bin/sh
# Loads a bitstream into a VCU118 over its USB-JTAG port. It lasts until the board is switched off.
set -eu

usage="Usage: bitstreams/program.sh FILE.bit [vivado|vivado_lab|openFPGALoader]
Without a tool's name, uses the first of those three that is installed."

fail() {
    echo "error: $2" >&2
    exit "$1"
}

case ${1-} in
    -h | --help) echo "$usage" && exit ;;
    '') fail 2 "no bitstream was named. $usage" ;;
esac
[ -f "$1" ] || fail 2 "$1 does not exist; bitstreams/build.sh builds it"
case $1 in /*) file=$1 ;; *) file=$PWD/$1 ;; esac

tools=${2:-vivado vivado_lab openFPGALoader}
for tool in $tools; do
    case $tool in
        vivado | vivado_lab)
            set -- -mode batch -nolog -nojournal -source "$(dirname -- "$0")/program.tcl" \
                -tclargs "$file"
            ;;
        openFPGALoader) set -- --board vcu118 "$file" ;;
        *) fail 2 "'$tool' is no programming tool. $usage" ;;
    esac
    if command -v "$tool" >/dev/null; then
        "$tool" "$@" || fail 1 "$tool could not program the board; check its power and JTAG cable"
        echo "Programmed. Restart the host if the link is PCIe, then run: nibble devices"
        exit
    fi
done
fail 1 "none of these is on the PATH: $tools. Vivado Lab and openFPGALoader are both free"
