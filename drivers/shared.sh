# Sourced by launch.sh. Hands the file to the Node process that all files of one git command share, and starts that
# process if this is the first file. src/driver/serve.ts is the other end.
#
# They meet in a folder that only this user can enter, named after git's process id:
#   requests  a named pipe, for what print_request prints
#   replies   a named pipe, for the status, the messages, and an empty line
#   paths     a named pipe to one `git check-attr`, which answers to Node; removed unless git's command is a merge
#   turn      its first line names the launcher that may use the pipes; emptied after each reply
#
# Why no wait here is endless: only `supervise` keeps `replies` open for writing, and it lets go when Node has ended or
# one turn has lasted too long. The launcher's read then ends, as it does if `supervise` is killed.
#
# Descriptors are opened only by a plain `exec` in a subshell. Around a redirected function bash keeps copies of them,
# and in bash 3.2 `command exec` makes a later `exit` spin.

prefix=${TMPDIR:-/tmp}/steadystate-drivers-
folder=$prefix$PPID
shared_result=$ours.shared

is_own_folder() { [ -d "$1" ] && [ ! -L "$1" ] && [ -O "$1" ]; }

# Runs Node for as long as git lives and the turn changes hands, and clears up after it.
supervise() {
  trap '' HUP INT QUIT TERM
  # Node gets the requests on stdin, and the attributes on descriptor 3.
  GIT_FLUSH=1 git check-attr --stdin -z $attributes <"$folder/paths" 3>&- 4>&- 5>&- |
    "$steadystate_node" "$bundle" "$PPID" "$folder" 3<&0 <"$folder/requests" 4>&- 5>&- &
  node=$!
  # A tick is a tenth of a second. This process gets half the time, since a file loses little by leaving it.
  last='' ticks=0
  while [ $ticks -lt $((patience * 5)) ] && sleep 0.1 3>&- 4>&- 5>&- && kill -0 "$PPID" && kill -0 $node; do
    holder=
    read -r holder <"$folder/turn"
    [ "$holder" = "$last" ] || last=$holder ticks=0
    ticks=$((ticks + 1))
  done
  kill -9 $node
  exec 3>&- 4>&- 5>&-
  # A turn that was not given back keeps git's other files from trying again.
  while [ -s "$folder/turn" ] && kill -0 "$PPID" && sleep 0.1; do :; done
  rm -rf "$folder"
  # A supervisor that was killed has left its folder.
  for other in "$prefix"[0-9]*; do
    if is_own_folder "$other" && [ -p "$other/requests" ] && ! kill -0 "${other#"$prefix"}"; then rm -rf "$other"; fi
  done
}

start_process() (
  # The supervisor outlives this launcher, so it must keep none of git's streams open.
  exec </dev/null >/dev/null 2>&1 5>&- 6>&- 7>&- 8>&- 9>&-
  mkdir -m 700 "$folder" || exit
  mkfifo "$folder/requests" "$folder/replies" "$folder/paths" || { rm -rf "$folder"; exit 1; }
  # Opened for both reading and writing, a named pipe does not wait for its other end.
  exec 3<>"$folder/requests" 4<>"$folder/replies" 5<>"$folder/paths"
  echo $$ >"$folder/turn"
  supervise &
)

take_turn() {
  is_own_folder "$folder" && [ -f "$folder/turn" ] && echo $$ >>"$folder/turn" &&
    read -r holder <"$folder/turn" && [ "$holder" = $$ ]
}

# While `paths` is there, Node gets them from the one `git check-attr`.
ask_for_attributes() {
  if [ -p "$folder/paths" ]; then printf '%s\0' "$path" 1<>"$folder/paths"; else print_attributes; fi
}

# For a subshell. Sends the request and prints the reply. Fails if the reply broke off.
exchange() {
  exec 2>/dev/null
  # Descriptor 3 only lets the others open without waiting.
  exec 3<>"$folder/replies" <"$folder/replies"
  exec 3<>"$folder/requests" 4>"$folder/requests"
  exec 3>&-
  print_request "$shared_result" ask_for_attributes "$1" >&4 || exit
  # In another locale, bash may take a line's end for part of a character.
  LC_ALL=C
  while IFS= read -r line; do
    [ -n "$line" ] || exit 0
    printf '%s\n' "$line"
  done
  exit 1
}

is_sharing() {
  case ${STEADYSTATE_SHARED-} in
    0) false ;;
    # Node for Windows cannot use the named pipes of git's shell.
    1) [ "${OS-}" != Windows_NT ] ;;
    # Only Linux has this folder, and asking `uname` would start a program for each file.
    *) [ -d /proc/self/ns ] ;;
  esac
}

# Returns only if the file is still to be merged.
merge_in_shared_process() {
  is_sharing || return
  if [ -e "$folder" ]; then
    take_turn 2>/dev/null && refs=true || return
  else
    start_process && refs=print_refs || return
  fi
  true >"$shared_result" || return
  if reply=$(exchange "$refs"); then true 2>/dev/null >"$folder/turn"; fi

  if withdraw "$shared_result"; then return; fi
  # The first character is the status.
  case $reply in ??*) printf '%s\n' "${reply#?}" >&2 ;; esac
  case $reply in 0*) exit 0 ;; *) exit 1 ;; esac
}
