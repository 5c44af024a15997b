# Sourced by the driver line in git's config, which sets $steadystate_home, $steadystate_node and the arguments:
#   text|keyed|binary|ancestor %O %A %B %L %P %Y
# Git takes whatever %A holds if a driver dies, which is one side alone. So every path here ends in a merge.

driver=$1 base=$2 ours=$3 theirs=$4 size=$5 path=$6 their_label=$7
result=$ours.result

say() { printf 'steadystate: %s: %s\n' "$(printf %s "$path" | LC_ALL=C tr -c ' -~' '?')" "$1" >&2; }

# Prints git's line merge. From 2.44 it can use the diff that `git merge` uses.
merge_lines() {
  git merge-file -p --diff-algorithm=histogram "$@" 2>/dev/null
  status=$?
  [ $status -ne 129 ] || { git merge-file -p "$@" 2>/dev/null; status=$?; }
  return $status
}

# Takes Node's options. Git looks the attributes up while Node starts.
start_node() {
  { git check-attr merge conflict-marker-size steadystate-overlap steadystate-arrays steadystate-resolution \
    steadystate-newer steadystate-format steadystate-conflicts -- "$path" |
    STEADYSTATE_GIT_PID=$PPID "$steadystate_node" "$@" "$bundles/start.cjs" \
      "$driver" "$base" "$ours" "$theirs" "$result" "$size" "$path" "$their_label" >&3; } 3>&2 2>/dev/null
  status=$?
}

fall_back() {
  # A virtual base of ours starts with a tag line; see src/git/virtual-base.ts.
  for file in "$base" "$ours" "$theirs"; do
    if [ "$(head -c 2 "$file" | tr -d '\000')" = "$(printf '\001\036')" ]; then
      tail -n +2 "$file" >"$result" && mv -f "$result" "$file"
    fi
  done
  first=LOCAL second=REMOTE
  if [ -d "${GIT_DIR:-.git}/rebase-merge" ] || [ -f "${GIT_DIR:-.git}/rebase-apply/rebasing" ]; then
    first=REMOTE second=LOCAL
  fi
  merge_lines --marker-size="$size" -L $first -L BASE -L $second "$ours" "$base" "$theirs" >"$result"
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

[ "${STEADYSTATE-}" != 0 ] || fall_back

# Prose that git can merge needs no Node, if every line of it is UTF-8 without control characters.
if [ "$driver" = text ] && [ "${STEADYSTATE_DEBUG_MERGE-}" != 1 ]; then
  plain=$(printf '^([\t\f\r -~]|[\302-\337][\200-\277]|[\340-\357][\200-\277]{2}|[\360-\364][\200-\277]{3})*$')
  LC_ALL=C grep -aqvE "$plain" "$base" "$ours" "$theirs" 2>/dev/null
  if [ $? -eq 1 ] && merge_lines "$ours" "$base" "$theirs" >"$result" && mv -f "$result" "$ours"; then exit 0; fi
fi

[ -x "$steadystate_node" ] || steadystate_node=$(command -v node)
bundles=$steadystate_home/dist/drivers
if [ -z "$steadystate_node" ]; then
  say "Node was not found (run \`steadystate install\` again); using git's line merge"
elif [ ! -r "$bundles/$driver.cjs" ]; then
  say "the package is incomplete (install it again); using git's line merge"
elif true >"$result"; then
  # Loading extra certificates doubles Node's start-up time, and a driver opens no connection.
  unset NODE_EXTRA_CA_CERTS
  # These options save a tenth of the time that a small file takes. See start.ts for what they mean to a large one.
  start_node --no-opt --no-sparkplug --no-rehash-snapshot --v8-pool-size=1 --preserve-symlinks-main
  [ $status -ne 9 ] || start_node
  # The driver's last act is to rename its result over %A.
  [ -e "$result" ] || exit $((status > 0))
  [ $status -eq 3 ] || say "the driver stopped early (status $status); using git's line merge"
fi
fall_back
