#!/bin/sh
# Download the public benchmarks. Mirrors differ in comments and line ends, so a file is judged by
# the checksum of what it parses to.
#
# usage: fetch-instances.sh PMEDIAN TABLE FOLDER [NAME...]
set -eu

pmedian=$1 table=$2 folder=$3
shift 3
only=" $* "

checksum() {
    "$pmedian" solve "$1" --dry-run --quiet 2>/dev/null </dev/null | sed -n 's/^checksum: //p'
}

if command -v curl >/dev/null; then
    download() { curl --fail --silent --show-error --location --connect-timeout 20 --max-time 600 --output "$2" "$1"; }
elif command -v wget >/dev/null; then
    download() { wget --quiet --tries=1 --timeout=60 --output-document="$2" "$1"; }
else
    echo "error: curl or wget is needed to download the instances" >&2
    exit 1
fi

for name in "$@"; do
    grep -qF "/$name." "$table" || { echo "error: $table lists no instance called $name" >&2; exit 2; }
done

mkdir -p "$folder"
scratch=$(mktemp -d "$folder/.download.XXXXXX")
trap 'rm -rf "$scratch"' EXIT
trap 'exit 130' INT TERM

# fetch FILE CHECKSUM ADDRESS...: keep the first download that is right.
fetch() {
    target=$1 wanted=$2
    shift 2
    for address in "$@"; do
        download "$address" "$scratch/download" </dev/null || { echo "$address: the download failed" >&2; continue; }
        gzip -dc <"$scratch/download" >"$scratch/plain" 2>/dev/null || mv "$scratch/download" "$scratch/plain"
        if [ "$(checksum "$scratch/plain")" = "$wanted" ]; then
            mkdir -p "$(dirname "$target")" && mv "$scratch/plain" "$target" && echo "fetched $target"
            return
        fi
        echo "$address: this is not the instance that was expected" >&2
    done
    return 1
}

ready=0 missing=
while read -r path sum addresses; do
    name=$(basename "${path%.*}")
    case $path in '#'* | '') continue ;; esac
    case $only in '  ' | *" $name "*) ;; *) continue ;; esac
    # shellcheck disable=SC2086 # each address is an argument
    if [ "$(checksum "$(cd "$folder" && pwd)/$path")" = "$sum" ] || fetch "$folder/$path" "$sum" $addresses; then
        ready=$((ready + 1))
    else
        missing="$missing $name"
    fi
done <"$table"

echo "$ready instances are ready in $folder"
if [ -n "$missing" ]; then
    echo "error: could not get:$missing" >&2
    exit 1
fi
