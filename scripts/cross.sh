# shellcheck shell=bash
# Building for another system. Scripts source this from the root of the repository.
#
# Where rustup has the target, the usual toolchain is used. Otherwise Debian's Rust is unpacked
# under target/, not installed, and builds the standard library from its source. That takes Debian
# on x86-64.

cross=$PWD/target/cross

# need COMMAND PACKAGE...: installs Debian's packages, which takes root, unless the command is there.
need() {
    local command=$1
    shift
    command -v "$command" >/dev/null && return
    if [ "$(id -u)" != 0 ] || ! command -v apt-get >/dev/null; then
        echo "$command is missing; on Debian, install $*" >&2
        return 1
    fi
    apt-get update
    apt-get install -y --no-install-recommends "$@"
}

# cross_cargo TRIPLE SUBCOMMAND [ARGUMENT]...: what it builds goes to $cross/TRIPLE.
cross_cargo() {
    local triple=$1 subcommand=$2
    shift 2
    local flags=(--target "$triple" --target-dir "$cross")
    if [ -d "$(rustc --print target-libdir --target "$triple")" ]; then
        cargo "$subcommand" "${flags[@]}" "$@"
    else
        unpack_debian_rust "$triple"
        RUSTC=$cross/rustc RUSTC_BOOTSTRAP=1 cargo "$subcommand" -Zbuild-std=std,panic_abort "${flags[@]}" "$@"
    fi
}

unpack_debian_rust() {
    local toolchain=$cross/toolchain
    if [ ! -d "$toolchain" ]; then
        if ! command -v apt-get >/dev/null; then
            echo "the target is missing; run: rustup target add $1" >&2
            return 1
        fi
        # Package lists of its own, which need no root.
        local apt=(-o "Dir::State::Lists=$cross/apt/lists" -o "Dir::Cache=$cross/apt/cache")
        local runtime llvm package
        mkdir -p "$cross/apt/lists/partial" "$cross/apt/packages"
        apt-get "${apt[@]}" update
        runtime=$(apt-cache "${apt[@]}" depends libstd-rust-web-dev | dependency '^libstd-rust')
        llvm=$(apt-cache "${apt[@]}" depends "$runtime" | dependency '^libllvm')
        (cd "$cross/apt/packages" &&
            apt-get "${apt[@]}" download rustc-web rust-web-src libstd-rust-web-dev "$runtime" ${llvm:+"$llvm"})
        for package in "$cross"/apt/packages/*.deb; do
            dpkg-deb --extract "$package" "$toolchain.partial"
        done
        mv "$toolchain.partial" "$toolchain"
        rm -r "$cross/apt"
    fi
    write_launcher "$cross/rustc" env "LD_LIBRARY_PATH=$toolchain/usr/lib:$toolchain/usr/lib/x86_64-linux-gnu" \
        "$toolchain/usr/bin/rustc" --sysroot "$toolchain/usr"
}

# write_launcher FILE WORD...: makes FILE a command that runs these words and then its own.
write_launcher() {
    local file=$1
    shift
    printf '#!/usr/bin/env bash\nexec %s"$@"\n' "$(printf '%q ' "$@")" >"$file"
    chmod +x "$file"
}

# The dependency that matches a pattern, in the output of `apt-cache depends`.
dependency() {
    awk -v name="$1" '$1 == "Depends:" && $2 ~ name { print $2 }'
}
