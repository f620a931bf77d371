/** A quantity is not positive, or exceeds the stock. */
export class InvalidQuantityError extends Error {
  override readonly name = 'InvalidQuantityError';
}

/** The request is well-formed, and makes no sense. */
export class InvalidRequestError extends Error {
  override readonly name = 'InvalidRequestError';
}

export class NotSignedInError extends Error {
  override readonly name = 'NotSignedInError';
}

export class ForbiddenError extends Error {
  override readonly name = 'ForbiddenError';
}

export class MissingError extends Error {
  override readonly name = 'MissingError';
}
