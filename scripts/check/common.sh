# shellcheck shell=bash
# Sourced by each check: the program under test, a scratch directory, and assertions.
set -euo pipefail

root=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
program=$(realpath -m "${DIOSEARCH:-$root/target/debug/diosearch}")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

passed() {
    echo "ok: $*"
}

# Each argument is COMMAND:DEBIAN_PACKAGE.
require() {
    for tool; do
        command -v "${tool%:*}" >/dev/null || fail "${tool%:*} is missing; install ${tool#*:}"
    done
}

diosearch() {
    [[ -x $program ]] || fail "there is no $program; run \`cargo build\`, or set DIOSEARCH"
    "$program" "$@"
}

# expect_equal WHAT ACTUAL EXPECTED
expect_equal() {
    [[ $2 == "$3" ]] || fail "$1: got '$2', expected '$3'"
}

# expect_exit CODE WORDS COMMAND...: the command ends with CODE, and its stderr has WORDS.
expect_exit() {
    local code=0 messages
    messages=$("${@:3}" 2>&1 >/dev/null) || code=$?
    [[ $code == "$1" && $messages == *"$2"* ]] ||
        fail "${*:3}: expected exit $1 and '$2', got exit $code and: $messages"
}

# status_of DIR KEY: a top-level value of `status --json`.
status_of() {
    diosearch status "$1" --json | sed -n "s/^  \"$2\": \([^,]*\),\?$/\1/p"
}

# expect_same_run DIR REFERENCE_DIR
expect_same_run() {
    expect_equal "$1 is complete" "$(status_of "$1" complete)" true
    expect_equal "digest of $1" "$(status_of "$1" digest)" "$(status_of "$2" digest)"
    expect_equal "solutions of $1" "$(diosearch solutions "$1")" "$(diosearch solutions "$2")"
}
