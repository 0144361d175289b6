#!/bin/sh
# platform.sh system|tools [TARGET]: what the build must know of a Rust target, or of this machine.
#
# system  is elf, windows or macos.
# tools   is the prefix that Debian gives the cross tools, such as aarch64-linux-gnu-, or nothing.
set -eu

host=$(${RUSTC:-rustc} -vV 2>/dev/null | sed -n 's/^host: //p')
target=${2:-$host}
case $1:${target:-$(uname -s)} in
    system:*windows* | system:MINGW*) echo windows ;;
    system:*apple* | system:Darwin) echo macos ;;
    system:*) echo elf ;;
    "tools:$host" | tools:*apple*) ;;
    tools:*windows*) echo "${target%%-*}-w64-mingw32-" ;;
    tools:*-*) echo "$target-" | sed 's/-unknown//; s/^armv[0-9a-z]*/arm/; s/^riscv64gc/riscv64/' ;;
esac
