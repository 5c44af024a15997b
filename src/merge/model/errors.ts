export type ErrorCode =
  /** There is no base. */
  | "E412"
  /** The base does not parse. */
  | "E413"
  /** A side does not parse. */
  | "E414"
  /** A value contains itself. */
  | "E415"
  /** The input is past a limit on size, nesting or diff work. */
  | "E_LIMIT"
  /** A merge stopped on conflicts where it cannot return them as a result. */
  | "E_CONFLICT"
  /** An argument, a file or the state of the repository does not allow the request. */
  | "E_INPUT"
  /** Git failed. */
  | "E_GIT";

/** Every failure that is not a bug. A conflict is a result, not an error. */
export class SteadystateError extends Error {
  override readonly name: string = "SteadystateError";
  readonly code: ErrorCode;
  /** The next step, where there is one. */
  readonly hint: string | undefined;

  constructor(code: ErrorCode, message: string, hint?: string) {
    super(message);
    this.code = code;
    this.hint = hint;
  }
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is SteadystateError {
  return error instanceof SteadystateError && codes.includes(error.code);
}

/** Whether the keyed merge could not read its input, so that a coarser one must take it. */
export function isUnreadable(error: unknown): error is SteadystateError {
  return hasCode(error, "E413", "E414", "E415", "E_LIMIT");
}

/** Whether a code is one of `E412` to `E415`, which messages name. */
export function isNumbered(code: ErrorCode | undefined): code is ErrorCode {
  return code?.startsWith("E4") === true;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
