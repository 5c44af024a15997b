# Every git hook of steadystate runs this, with the hook's name and then its arguments.
# The installer copies it into the git folder, below the lines that set $steadystate_home and $steadystate_node.
# Node is started only when there is work to do, which in an ordinary commit there is not.

hook=$1
git_dir=$(git rev-parse --git-dir) || exit 0
companions=$git_dir/steadystate/companions

case $hook in
  pre-commit | prepare-commit-msg | pre-applypatch) [ -s "$companions" ] || exit 0 ;;
  post-commit) [ ! -d "$git_dir/rebase-merge" ] && git rev-parse -q --verify 'HEAD^2' >/dev/null || exit 0 ;;
  post-rewrite) [ "${2-}" = rebase ] || exit 0 ;;
  post-checkout)
    if [ -d "$git_dir/rebase-merge" ]; then
      # A rebase that has nothing to replay runs no later hook.
      ! grep -qs '^[a-mo-z]' "$git_dir/rebase-merge/git-rebase-todo" || exit 0
    else
      # Only a switch to a branch that has no rules needs a word.
      [ "${4-}" != 0 ] && git symbolic-ref -q HEAD >/dev/null || exit 0
      case $(git check-attr merge -- a.md a.json a.yaml) in *steadystate*) exit 0 ;; esac
    fi
    ;;
esac

[ -x "$steadystate_node" ] || steadystate_node=$(command -v node)
bundle=$steadystate_home/dist/hooks/hook.cjs watchdog=$steadystate_home/drivers/watchdog.sh
status=127 stopped=
if [ -n "$steadystate_node" ] && [ -r "$bundle" ] && [ -r "$watchdog" ]; then
  unset NODE_EXTRA_CA_CERTS
  . "$watchdog"
  "$steadystate_node" "$bundle" "$hook" &
  await_node 2>/dev/null
  [ "$status" != late ] || echo "steadystate: the $hook hook did not finish in time (STEADYSTATE_TIMEOUT gives it longer)" >&2
fi

case $hook:$status in
  post-* | *:0) exit 0 ;;
  *:10) exit 1 ;;
esac

# The guard could not run, so any companion that exists or is staged counts as open.
while IFS='	' read -r _ file; do
  if [ -e "$file.conflicts" ] || [ -n "$(git --literal-pathspecs ls-files -- "$file.conflicts")" ]; then
    name=$(printf %s "$file" | LC_ALL=C tr -c ' -~' '?')
    printf 'steadystate: %s.conflicts is left from a conflict in %s, and without the package nothing can check it.\n' "$name" "$name" >&2
    echo "  If that conflict is settled or its merge was aborted, delete the file (and unstage it), then commit again." >&2
    exit 1
  fi
done <"$companions"
exit 0
