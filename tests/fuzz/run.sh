#!/bin/bash
# usage: run.sh frames|records|files|typed [SECONDS [libFuzzer's options]]
#        run.sh check    only type-checks the targets
# Needs g++ and libsqlite3-dev. The corpus and any failing input are kept in target/TARGET/.
set -euo pipefail
cd "$(dirname "$0")"
export FUZZ_TARGET=${1:?name a target: frames, records, files or typed}
root=../.. work=target/$FUZZ_TARGET

# The product embeds these folders relative to the package that compiles it.
ln -sfn $root/assets assets
ln -sfn $root/i18n i18n
# The product's own versions of the dependencies.
[[ Cargo.lock -nt $root/Cargo.lock ]] || cp $root/Cargo.lock .

[[ $FUZZ_TARGET != check ]] || exec cargo check --quiet

# Only this package is instrumented, so the search is led by our own code.
cargo rustc --quiet -- -Cpasses=sancov-module -Cllvm-args=-sanitizer-coverage-{level=3,inline-8bit-counters,pc-table,trace-compares}

mkdir -p "$work"/{corpus,seeds,tmp}
count=0
seed() { { printf %s "$1"; cat; } >"$work/seeds/$((count += 1))"; }
longest=800
case $FUZZ_TARGET in
files)
    longest=20000
    for file in every-member.ron $(find assets/profiles/ -name '*.ron' -size -${longest}c); do seed p <"$file"; done
    for file in assets/plans/*.ron $root/tests/formats/verification-plan-*; do seed v <"$file"; done
    for file in $root/tests/formats/project-*; do seed j <"$file"; done
    for file in $root/tests/formats/settings-*; do seed s <"$file"; done
    for file in $root/tests/formats/verification-answers-*; do seed a <"$file"; done
    seed c <<<$'name,address,type,order,scale,unit\nFlow,40001,f32,CDAB,1,t/h\n"T, in",30011,i16,,0.1,°C\nPump,00004,bool,,,'
    seed c <<<$'Карта;;\r\nНаименование;Адрес;Тип данных;Множитель;Доступ\r\nРасход;0x10;FLOAT;0,1;R/W\r\nКод;40 001;U16;;R\r'
    ;;
typed)
    longest=80
    for text in '−1 234,5e-3' 0xFFFF 18446744073709551615 400001 1Fh '14.03.2025 10:30|2025-03-14T23:59:59' '1-10, 78|9600'; do
        seed 000 < <(printf %s "$text")
    done
    ;;
esac

TMPDIR=$work/tmp exec target/debug/meterbench-fuzz -max_total_time="${2:-180}" -max_len=$longest -len_control=0 \
    -timeout=10 -print_final_stats=1 -artifact_prefix="$work/" "${@:3}" "$work/corpus" "$work/seeds"
