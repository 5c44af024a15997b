# Sourced by launch.sh. Hands the file to the Node process that all files of one git command share, and starts that
# process if this is the first file. src/driver/serve.ts is the other end.
#
# They meet in a folder that only this user can enter, named after git's process id:
#   requests  a named pipe, for what print_request prints
#   signals   a named pipe, for a large file's megabytes and for "done"; its end means that the process has died
#   reply     the status and the messages, written after the result and before that is renamed over %A
#   turn      its first line names the launcher that may use all this; emptied after each answer
#   time      that launcher, and the seconds more that its large file may take

prefix=${TMPDIR:-/tmp}/steadystate-drivers-
folder=$prefix$PPID
shared_result=$ours.shared
# In seconds. A large file gets three more for each megabyte.
patience=10

is_own_folder() { [ -d "$1" ] && [ ! -L "$1" ] && [ -O "$1" ]; }

# Kills the Node process when one launcher has had its turn for too long. That launcher then sees the pipes end.
# One timer serves all files, since starting one for each would cost a fifth of a small file's time.
kill_if_hung() {
  trap 'kill -9 $!; exit' USR1
  last= waited=0
  while sleep 1 & wait $!; do
    read -r holder <"$folder/turn" || { [ -d "$folder" ] && holder=; } || holder=gone
    read -r owner extra <"$folder/time" && [ "$owner" = "$holder" ] || extra=0
    if [ -n "$holder" ] && [ "$holder" = "$last" ]; then waited=$((waited + 1)); else waited=0; fi
    last=$holder
    [ $waited -lt $((patience + extra)) ] || break
  done
  kill -9 "$1"
}

# Runs the Node process and clears up after it. Like that process, it keeps none of git's streams open.
supervise() {
  # Only exec lets go of them: around a redirected command, the shell keeps copies.
  exec </dev/null >/dev/null 2>&1 5>&- 6>&- 7>&- 8>&- 9>&-
  trap '' HUP INT QUIT TERM
  "$steadystate_node" "$bundle" $PPID "$folder" &
  server=$!
  exec 3>&- 4>&-
  kill_if_hung $server &
  wait $server
  status=$?
  kill -USR1 $!
  # After a failure the folder stays as long as git does, so that the other files do not try again.
  [ $status -eq 0 ] || while kill -0 $PPID; do sleep 0.1 || sleep 1; done
  rm -rf "$folder"
  # A kill that took the supervisor too has left its folder.
  for other in "$prefix"[0-9]*; do
    if is_own_folder "$other" && [ -p "$other/requests" ] && ! kill -0 "${other#"$prefix"}"; then rm -rf "$other"; fi
  done
}

start_process() {
  command -v sleep >/dev/null && mkdir -m 700 "$folder" 2>/dev/null || return
  # Opened for reading and writing, a named pipe does not wait for its other end.
  if ! { mkfifo "$folder/requests" "$folder/signals" && command exec 3<>"$folder/requests" 4<>"$folder/signals"; } 2>/dev/null; then
    rm -rf "$folder"
    return 1
  fi
  supervise &
  exec 3>&- 4>&-
  { echo $$ >"$folder/turn"; } 2>/dev/null
}

take_turn() {
  is_own_folder "$folder" && [ -f "$folder/turn" ] && echo $$ >>"$folder/turn" &&
    read -r holder <"$folder/turn" && [ "$holder" = $$ ]
}

# Fails if the process has died.
exchange() {
  # Descriptor 6 only lets the pipe open without waiting. Once it is closed, a write to a dead process fails.
  { print_request "$shared_result" "$1"; } 6<>"$folder/requests" >"$folder/requests" 6>&- || return
  while read -r signal <&5; do
    [ "$signal" != done ] || return 0
    echo $$ $((signal * 3)) >"$folder/time"
  done
  return 1
}

# Sets $verdict and prints the messages. The shell reads a byte at a time, which beats `cat` for a few lines.
read_reply() {
  read -r verdict || return
  count=0
  while IFS= read -r line; do
    printf '%s\n' "$line"
    [ $((count += 1)) -lt 10 ] || cat
  done
}

# Returns only if the file is still to be merged, and then %A is as git wrote it.
merge_in_shared_process() {
  # Node for Windows cannot use the named pipes of git's shell.
  [ "${STEADYSTATE_SHARED-}" != 0 ] && [ "${OS-}" != Windows_NT ] || return
  if [ -e "$folder" ]; then
    take_turn 2>/dev/null && refs=true || return
  else
    start_process && refs=print_refs || return
  fi

  # Opened now, so that the status cannot be lost with the folder once %A has changed.
  { true >"$folder/reply" && command exec 7<"$folder/reply"; } 2>/dev/null || return
  # Descriptor 6 only lets 5 open without waiting.
  exchange $refs >/dev/null 2>&1 6<>"$folder/signals" 5<"$folder/signals" 6>&-
  broken=$?
  verdict=
  [ -e "$shared_result" ] || read_reply >&2 2>/dev/null <&7
  # A turn that is not given back keeps the other files away from a broken process.
  if [ $broken -eq 0 ]; then true >"$folder/turn"; else rm -f "$folder/reply" "$shared_result"; fi
  case $verdict in
    0 | 1) exit "$verdict" ;;
    3) fall_back ;;
  esac
}
