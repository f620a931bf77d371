/** A save failed. The persistence layer's own error is the `cause`. */
export class CustomException extends Error {
  override readonly name: string = 'CustomException';
}

/** Someone else changed or deleted the row. */
export class CustomConcurrencyException extends CustomException {
  override readonly name = 'CustomConcurrencyException';
}

/** The database stayed busy or out of reach. */
export class CustomRetryLimitExceededException extends CustomException {
  override readonly name = 'CustomRetryLimitExceededException';
}

/** A value or a relation breaks a rule of the database. */
export class CustomDbUpdateException extends CustomException {
  override readonly name = 'CustomDbUpdateException';
}
