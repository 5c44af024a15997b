import { HOOK_RUNNER } from "../store/hook-presence.js";

export const HOOKS = [
  // The watermark.
  ...["post-merge", "post-commit", "post-rewrite", "post-checkout"],
  // The commit guard. Only prepare-commit-msg runs on `rebase --continue`, and only pre-applypatch on `am --continue`.
  ...["pre-commit", "prepare-commit-msg", "pre-applypatch"],
];

export const NEW_SCRIPT = "#!/bin/sh\n";
export const SHELL_SCRIPT = /^#![^\n]*\b(?:ba|da|z|k|a)?sh\b[^\n]*\n/;
export const EXECUTABLE = 0o755;

/** Does nothing in a clone where steadystate is not installed, so it may be committed. Leaves stdin to the hook. */
export function callLine(name: string, args = '"$@"'): string {
  const runner = `steadystate_hook="$(git rev-parse --git-common-dir)/${HOOK_RUNNER}"`;
  return `${runner}; if [ -f "$steadystate_hook" ]; then sh "$steadystate_hook" ${name} ${args} </dev/null || exit; fi`;
}

/** The hooks that Git LFS wants too. */
export const LFS_HOOKS = ["post-merge", "post-commit", "post-checkout"];

/** Git LFS leaves a hook that is not its own alone. It does write pre-push, which shows that it is in use. */
export function lfsLine(name: string): string {
  const isInUse = `grep -qs 'git[ -]lfs pre-push' "$(git rev-parse --git-path hooks)/pre-push"`;
  return `if command -v git-lfs >/dev/null && ${isInUse}; then git lfs ${name} "$@"; fi`;
}
