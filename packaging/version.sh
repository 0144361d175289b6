#!/bin/sh
# Prints the version, which is written only in Cargo.toml.
sed -n 's/^version = "\(.*\)"/\1/p' "$(dirname "$0")/../Cargo.toml"
