/** Bad input from the user. The message names the cause and is shown as it is, without a stack trace. */
export class InputError extends Error {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The system's code for a failed file operation, such as ENOENT. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** What to show for any error: bad input as it is, anything else marked as our fault. */
export function explainError(error: unknown): string {
  if (codeOf(error) === 'ERR_WORKER_OUT_OF_MEMORY') return 'the simulator ran out of memory';
  return error instanceof InputError ? error.message : `internal error: ${messageOf(error)}`;
}
