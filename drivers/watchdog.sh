# Sourced by launch.sh and by hooks/hook.sh, so that neither waits for Node for ever.

# The seconds that Node gets for a small file.
case ${STEADYSTATE_TIMEOUT-} in
  '' | 0* | *[!0-9]* | ???????*) patience=20 ;;
  *) patience=$STEADYSTATE_TIMEOUT ;;
esac

# Waits that many seconds. Fails as soon as Node has ended, and at once where there is no `sleep`, as in MinGit.
outlasts() {
  left=$1
  while [ "$left" -gt 0 ]; do
    sleep 1 &
    wait $! && kill -0 "$node" || return
    left=$((left - 1))
  done
}

# Runs beside Node, until USR1 calls it off. Succeeds if it had to kill Node.
kill_when_late() {
  trap 'kill -9 $!; wait; exit 1' USR1
  outlasts "$patience" || exit 1
  outlasts $(($(cat "$@" | wc -c) / 200000)) || exit 1
  trap '' USR1
  kill -9 "$node"
}

# Waits for the process that was just started in the background, and sets $status to its status or to `late`.
# It gets five seconds more for each megabyte of the files that are named. A trap that sets $stopped ends it early.
await_node() {
  node=$!
  kill_when_late "$@" </dev/null >/dev/null 2>&1 &
  timer=$!
  [ -n "$stopped" ] || wait $node
  status=$?
  [ -z "$stopped" ] || { kill -9 $node; wait $node; status=$?; }
  kill -USR1 $timer
  if wait $timer; then status=late; fi
}
