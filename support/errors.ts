/** A failure that the user can act on. The CLI prints it without a stack and exits 1. */
export class WeirError extends Error {
  override name = 'WeirError';

  /** `problem` gives the place, the value and the rule; `nextStep` says what to do about it. */
  constructor(problem: string, nextStep?: string, options?: ErrorOptions) {
    super(nextStep ? `${problem}\n${nextStep}` : problem, options);
  }
}

/** A wrong flag, variable or argument. The CLI exits 2. */
export class UsageError extends WeirError {
  override name = 'UsageError';
}

export function messageOf(error: unknown): string {
  // A refused connection to a name with several addresses is an AggregateError with no message.
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system or client error, such as ENOENT. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}
