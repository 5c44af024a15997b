# Sourced by the driver line in git's config, which sets $steadystate_home, $steadystate_node and the arguments:
#   text|keyed|binary|ancestor %O %A %B %L %P %Y
# Git takes whatever %A holds if a driver dies, which is one side alone. So every path here ends in a merge: by the
# Node process that a git command's files share, or else by a process of the file's own, or else by git.
#
# Node hands over a result by filling an empty file that the launcher made, and renaming it over %A. So, whatever has
# become of Node, that file is gone if %A holds the result, and once the launcher has removed it %A cannot change.

driver=$1 base=$2 ours=$3 theirs=$4 size=$5 path=$6 their_label=$7
result=$ours.result
git_dir=${GIT_DIR:-.git}
[ -d "$git_dir" ] || git_dir=$(git rev-parse --git-dir)

# Neither a signal nor a message that nobody reads may end the launcher before the file is merged.
stopped=
trap 'stopped=1' HUP INT TERM
trap '' PIPE

say() { printf 'steadystate: %s: %s\n' "$(printf %s "$path" | LC_ALL=C tr -c ' -~' '?')" "$1" >&2; }

print_refs() { printf '%s\n' HEAD ORIG_HEAD MERGE_AUTOSTASH | git cat-file --batch-check='%(objectname)'; }

# Node knows by the last one that it has them all.
attributes='conflict-marker-size steadystate-overlap steadystate-arrays steadystate-resolution steadystate-newer
  steadystate-format steadystate-conflicts merge'
print_attributes() { git check-attr $attributes -- "$path"; }

# Takes the file for the result, and the commands that print the attributes and the refs. See src/driver/request.ts.
print_request() {
  printf '%s\0' "$driver" "$base" "$ours" "$theirs" "$size" "$path" "$their_label" "$1"
  $2
  printf '\0'
  $3
  printf '\0%s\n%s\n' "$bundle" "$PWD"
  export -p
  printf '\0'
}

# Takes the file for the result. Fails if Node has already renamed it over %A.
withdraw() { [ -e "$1" ] && { rm "$1" </dev/null 2>/dev/null || [ -e "$1" ]; }; }

# Returns only if the file is still to be merged.
merge_in_own_process() {
  true >"$result" || return
  # What Node prints when it crashes is dropped.
  print_request "$result" print_attributes print_refs 2>/dev/null | "$steadystate_node" "$bundle" "$PPID" >&2 2>/dev/null &
  await_node "$base" "$ours" "$theirs" 2>/dev/null

  withdraw "$result" || case $status in 0) exit 0 ;; *) exit 1 ;; esac
  case $stopped:$status in
    # With status 3, Node has given the cause itself.
    1:* | :3) ;;
    :late) say "Node did not finish in time (STEADYSTATE_TIMEOUT gives it longer); using git's line merge" ;;
    :133 | :134) say "Node aborted, as it does when it is out of memory; using git's line merge" ;;
    :137) say "Node was killed, as happens when the system is out of memory; using git's line merge" ;;
    *) say "the driver stopped early (status $status); using git's line merge" ;;
  esac
}

# Whether %A is remote. A short form of ourSide in src/driver/context.ts.
ours_is_remote() {
  case ${STEADYSTATE_OURS-}:$their_label in
    local:*) return 1 ;;
    remote:* | *:"Stashed changes" | *:local) return 0 ;;
  esac
  if [ -d "$git_dir/rebase-merge" ] || [ -f "$git_dir/rebase-apply/rebasing" ]; then
    [ ! -f "$git_dir/MERGE_HEAD" ]
  else
    print_refs | { read -r head && read -r orig_head && read -r _ missing && [ -z "$missing" ] && [ "$head" != "$orig_head" ]; }
  fi
}

# Prints git's line merge. From 2.44 it can use the diff that `git merge` uses.
merge_lines() {
  git merge-file -p --diff-algorithm=histogram "$@" 2>/dev/null
  status=$?
  [ $status -ne 129 ] || { git merge-file -p "$@" 2>/dev/null; status=$?; }
}

fall_back() {
  # A virtual base of ours starts with a tag line; see src/git/virtual-base.ts.
  for file in "$base" "$ours" "$theirs"; do
    if [ "$(head -c 2 "$file" | LC_ALL=C tr -d '\000')" = "$(printf '\001\036')" ]; then
      tail -n +2 "$file" >"$result" && mv -f "$result" "$file"
    fi
  done
  first=LOCAL second=REMOTE
  if ours_is_remote; then first=REMOTE second=LOCAL; fi
  # Before 2.44, git passes %Y on as it is.
  case $their_label in '' | %Y | local | theirs | *[[:cntrl:]]*) ;; *) second="$second $their_label" ;; esac
  merge_lines --marker-size="$size" -L $first -L BASE -L "$second" "$ours" "$base" "$theirs" >"$result" || status=255
  if [ $status -le 127 ]; then
    mv -f "$result" "$ours" && exit $((status > 0))
  elif git merge-file -p "$ours" "$base" "$theirs" 2>&1 >/dev/null | grep -q .; then
    rm -f "$result"
    [ "$driver" = ancestor ] && cp "$base" "$ours" && exit 1
    say "git cannot merge this file by lines; take a side with git checkout --ours or --theirs"
    exit 1
  fi
  # Without %A git stops the whole merge and changes nothing.
  say "the result could not be written; is the disk full?"
  rm -f "$result" "$ours"
  exit 1
}

[ -x "$steadystate_node" ] || steadystate_node=$(command -v node)
bundle=$steadystate_home/dist/drivers/driver.cjs scripts=$steadystate_home/drivers
# A GUI client may bring a PATH without the usual tools.
PATH=$PATH:/usr/bin:/bin

[ "${STEADYSTATE-}" != 0 ] || fall_back
# Rerere applies a resolution by merging files that hold markers, which a merge by words would take for text.
if [ -e "$git_dir/MERGE_RR.lock" ] && grep -q '^<<*$' "$base"; then fall_back; fi

if [ -z "$steadystate_node" ]; then
  say "Node was not found (run \`steadystate install\` again); using git's line merge"
elif ! { [ -r "$bundle" ] && [ -r "$scripts/shared.sh" ] && [ -r "$scripts/watchdog.sh" ]; }; then
  say "the package is incomplete (install it again); using git's line merge"
else
  # Loading extra certificates doubles Node's start-up time, and a driver opens no connection.
  unset NODE_EXTRA_CA_CERTS
  # A rebase changes this from step to step, and the shared process serves one environment.
  unset GIT_REFLOG_ACTION
  . "$scripts/watchdog.sh"
  . "$scripts/shared.sh"
  merge_in_shared_process
  [ -n "$stopped" ] || merge_in_own_process
  [ -z "$stopped" ] || say "the driver was interrupted; using git's line merge"
fi
fall_back
