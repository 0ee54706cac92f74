# shellcheck shell=bash
# What the checks that run inside a test machine share. Each check prints one line, and the first that fails ends the run.
set -uo pipefail
screen=http://127.0.0.1:8080
patience=${patience:-120}
pause=${pause:-0.5}

fail() {
  echo "FAILED: $1"
  tail -n 20 /tmp/said
  journalctl --no-pager --lines=40
  exit 1
}

# Usage: check WORDS COMMAND...
check() {
  "${@:2}" >/tmp/said 2>&1 || fail "$1"
  echo "ok: $1"
}

soon() {
  local end=$((SECONDS + patience))
  until "$@"; do
    [ $SECONDS -lt $end ] || return 1
    sleep "$pause"
  done
}

not() { ! "$@"; }
says() { grep -F -- "$1" <<<"$("${@:2}" 2>&1)"; }
answer_has() { curl -fsS -m 30 "$screen/api/$1" | jq -e "$2"; }
status_has() { answer_has status "$1"; }
alert_says() { status_has "any(.openAlerts[]; .state != \"returned\" and (.message | contains(\"$1\")))"; }
act() { curl -sS --fail-with-body -H 'Content-Type: application/json' -d "$2" "$screen/api/$1"; }
unit() { systemctl show --value --property "$1" "${2:-fieldqc}"; }
# Port 8080 is 1F90, and state 01 is an open connection.
browser_is_connected() { awk -v uid="$(id -u fieldqc-kiosk)" '$3 ~ /:1F90$/ && $4 == "01" && $8 == uid' /proc/net/tcp | grep .; }
