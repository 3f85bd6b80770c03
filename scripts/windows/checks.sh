#!/usr/bin/env bash
# What is different on Windows. scripts/test-windows runs this, with Wine set up and with the
# Windows builds as `vmasm` and `vmexec`. The arguments are this machine's own vmasm, and the
# folder of those builds.
set -uo pipefail

native_vmasm=$(realpath "$1")
commands=Z:${2//\//\\}
repository=$PWD
folder=$WINEPREFIX/drive_c/Checks
rm -rf "$folder"
mkdir -p "$folder"/{Project/Sub,Shelf,Private}
cd "$folder/Project" || exit

passed=0 failed=0

# expect STATUS PATTERN COMMAND...: all that the command writes must match the shell pattern.
expect() {
    local status=$1 pattern=$2 output actual
    shift 2
    output=$("$@" 2>&1 </dev/null)
    actual=$?
    # A SIGSEGV is Wine's own: see `has_wine_crashed` in the test harness.
    if [ "$actual" = 139 ]; then
        echo "Wine has crashed, so the check is repeated"
        output=$("$@" 2>&1 </dev/null)
        actual=$?
    fi
    # shellcheck disable=SC2053
    if [[ $actual == "$status" && $output == $pattern ]]; then
        passed=$((passed + 1))
    else
        failed=$((failed + 1))
        printf 'FAILED: %s\n  wanted status %s and %s\n  got status %s and\n' "$*" "$status" "$pattern" "$actual"
        printf '%s\n' "${output//$'\e'/^[}"
    fi
}

# write FILE LINE...
write() {
    printf '%s\n' "${@:2}" >"$1"
}

# including PATH [OPTION]...: runs a program that only includes the path.
including() {
    write include.vm ".include \"${1//\\/\\\\}\""
    vmexec include.vm "${@:2}"
}

# same_bytecode WINDOWS_PATH UNIX_PATH [OPTION]...
same_bytecode() {
    vmasm "$1" -g -o windows.vmb "${@:3}" && "$native_vmasm" "$2" -g -o native.vmb "${@:3}" &&
        cmp windows.vmb native.vmb
}

# Wine makes a Windows console of a terminal.
on_console() {
    env -u NO_COLOR -u CLICOLOR -u CLICOLOR_FORCE -u TERM \
        script --quiet --return --command "stty cols 100 rows 40; $*" /dev/null
}

# Presses Ctrl-C once a program has begun.
interrupted() {
    rm -f begun
    write wait.vm 'putb 3 0' 'sleep 60000'
    timeout 60 sh -c 'until [ -s begun ]; do sleep 0.1; done; printf "\003"' |
        on_console exec vmexec wait.vm --port 3=w:begun
}

write main.vm '.include "Sub/Lib.vm"' '.include "shelved.vm"'
write Sub/Lib.vm 'print 1'
write Sub/fault.vm 'pop r0'
write Sub/wrong.vm 'jump :nowhere'
write ../Shelf/shelved.vm 'print 2'
write ../Private/secret.vm 'print 3'

echo "== Paths"
for path in 'Sub\Lib.vm' 'sub/LIB.VM' 'C:\Checks\Project\Sub\Lib.vm' 'c:Sub\Lib.vm' '\\?\C:\Checks\Project\Sub\Lib.vm'; do
    expect 0 1 vmexec "$path"
done
write 'größe 語.vm' 'print 4'
expect 0 '' vmasm 'größe 語.vm'
expect 0 4 vmexec 'größe 語.vmb'
expect 0 '' vmasm 'Sub\Lib.vm' -o NUL
expect 0 1 vmexec 'Sub\Lib.vm' --trace nul
expect 2 '*would overwrite the input*' vmasm main.vm -o 'c:\checks\project\MAIN.VM'
expect 2 '*would overwrite the program*' vmasm main.vm -I '..\Shelf' -o 'sub\lib.vm'
expect 3 '*cannot read absent.vm: file not found' vmexec absent.vm
expect 3 '*cannot write Sub: *' vmasm 'Sub\Lib.vm' -o Sub

echo "== Includes"
for path in 'Sub\Lib.vm' 'SUB/lib.vm' '..\project\Sub\Lib.vm' '\Checks\Project\Sub\Lib.vm' \
    'C:\Checks\Project\Sub\Lib.vm' 'c:/checks/project/sub/lib.vm' '\\?\C:\Checks\Project\Sub\Lib.vm'; do
    expect 0 1 including "$path"
done
for path in '..\Private\secret.vm' '..\Private\absent.vm' '..\Private\..\Project\Sub\Lib.vm' \
    'C:\Checks\Private\secret.vm' '\\?\C:\Checks\Project\Sub/../../Private/secret.vm' 'D:\secret.vm' '\\.\NUL'; do
    expect 1 "*leads out of the main file's folder*" including "$path"
done
expect 0 3 including '..\PRIVATE\secret.vm' -I 'c:\checks\private'
expect 1 '*cannot include*' including CON
write twice.vm '.include "Sub/Lib.vm"' '.include "sub/lib.VM"'
expect 0 1 vmexec twice.vm
expect 1 '* Sub\\fault.vm:1:1*' including sub/FAULT.vm
expect 1 '* Sub\\wrong.vm:1:6*' including Sub/wrong.vm
write faulty.vm '.include "Sub/fault.vm"'
expect 1 '* C:\\Checks\\Project\\Sub\\fault.vm:1:1*' vmexec 'C:\Checks\Project\faulty.vm'
ln -s ../Project/faulty.vm ../Shelf/link.vm
expect 1 '* C:\\Checks\\Project\\Sub\\fault.vm:1:1*' vmexec '..\Shelf\link.vm'
ln -s ../Private Door
expect 1 "*leads out of the main file's folder*" including 'Door\secret.vm'

echo "== Bytecode and line ends"
expect 0 '' same_bytecode 'C:\Checks\Project\main.vm' main.vm -I ../Shelf
for example in "$repository"/examples/*.vm "$repository"/tests/{pp/calls.pp,vimes/arguments.asm}; do
    expect 0 '' same_bytecode "Z:${example//\//\\}" "$example"
done
mkdir Crlf
sed 's/$/\r/' "$repository/examples/fib.vm" >Crlf/fib.vm
expect 0 '' same_bytecode 'Crlf\fib.vm' "$repository/examples/fib.vm"
expect 0 6765 sh -c 'vmasm - <Crlf/fib.vm | vmexec - 20'

echo "== Ports"
printf 'a\r\nb\n\032\377\0c' >bytes
write copy.vm ':next getb r0 FROM' 'eval r1 < r0 0' 'jnz :end r1' 'putb TO r0' 'jump :next' ':end tstop'
expect 0 '' sh -c 'cat bytes | vmexec copy.vm -D FROM=0 -D TO=1 | cmp - bytes'
expect 0 '' vmexec copy.vm -D FROM=3 -D TO=4 --port 3=r:bytes --port '4=w:C:\Checks\Project\Sub\copy'
expect 0 '' cmp bytes Sub/copy
expect 0 '' vmexec copy.vm -D FROM=3 -D TO=4 --port 3=r:bytes --port 4=w:NUL
expect 0 '' vmexec copy.vm -D FROM=3 -D TO=1 --port 3=r:NUL
expect 2 '*also to be read' vmexec copy.vm -D FROM=3 -D TO=4 --port 3=r:bytes --port 4=w:BYTES
write both.vm 'puts 1 "a"' 'puts 2 "b"' 'puts 1 "c"' 'puts 2 "d"'
expect 0 '' env "WINEPATH=$commands" wine cmd /c 'vmexec both.vm >log 2>&1'
expect 0 abcd cat log
expect 0 ac sh -c '{ vmexec both.vm 2>&1 >&3 | cat >/dev/null; } 3>&1'
write endless.vm ':again print 1' 'jump :again'
expect 0 1 bash -o pipefail -c 'vmexec endless.vm --timeout 60 | head -n 1'

echo "== Consoles and colour"
escape=$'\e'
expect 1 'error\[E030\]*' vmasm Sub/wrong.vm
expect 1 "$escape\\[*error*" vmasm Sub/wrong.vm --color always
expect 1 "*$escape\\[31merror*╭─*" on_console vmasm Sub/wrong.vm
expect 1 '*error\[E030\]: unknown*' on_console NO_COLOR=1 vmasm Sub/wrong.vm
expect 0 '*a*b*c*d*' on_console vmexec both.vm
write text.vm 'puts 1 "語"' 'putb 1 0xC3' 'sleep 50' 'putb 1 0xB6' 'putb 1 0xFF' 'puts 1 "end"'
expect 0 '*語*ö*�*end*' on_console vmexec text.vm
expect 2 '*terminal*' on_console vmasm Sub/Lib.vm -o -
expect 130 '*Ctrl-C*' interrupted

echo "== Rules for make"
expect 0 '' vmasm '.\main.vm' -I '..\Shelf' -o 'Sub\main.vmb' --depfile main.d
expect 0 'Sub/main.vmb: ./main.vm ./Sub/Lib.vm ../Shelf/shelved.vm' head -n 1 main.d
expect 0 '' vmasm 'C:\Checks\Project\Sub\Lib.vm' --depfile main.d
expect 0 'C:/Checks/Project/Sub/Lib.vmb: C:/Checks/Project/Sub/Lib.vm' cat main.d

echo "== Bundles"
write echo.vm ':next arg r1 r0' 'jz :end r1' 'puts 1 r1' 'puts 1 ","' 'eval r0 + r0 1' 'jump :next' ':end tstop'
expect 0 '' vmexec echo.vm --bundle app
expect 0 '--help,--,-w,a b,,語,' wine app.exe --help -- -w 'a b' '' 語
cp app.exe ../Shelf/renamed.exe
expect 0 'x,' env 'WINEPATH=C:\Checks\Shelf' wine cmd /c renamed x
expect 0 '' x86_64-w64-mingw32-strip --strip-all app.exe
expect 0 'x,' wine app.exe x
expect 0 '' x86_64-w64-mingw32-objcopy --remove-section .vmprog app.exe empty.exe
expect 3 '*missing or damaged*' wine empty.exe main.vm
LC_ALL=C sed 's/echo\.vm/ECHO.vm/' app.exe >damaged.exe
expect 3 '*missing or damaged*' wine damaged.exe main.vm
expect 0 '' vmexec faulty.vm --bundle app.exe
expect 1 'fault: * Sub/fault.vm:1:1*' wine app.exe
write spin.vm ':again jump :again'
expect 0 '' vmexec spin.vm --bundle app.exe --fuel 1000000 --engine jit
expect 5 '*out of fuel*' wine app.exe
expect 2 '*would overwrite the program*' vmexec spin.vm --bundle SPIN.VM

echo "$passed checks passed, $failed failed"
[ "$failed" = 0 ]
