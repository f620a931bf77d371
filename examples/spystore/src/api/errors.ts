import type { FastifyError, FastifyReply, FastifyRequest } from 'fastify';
import { ConcurrencyError, ValidationError } from 'mortise';
import {
  ForbiddenError,
  InvalidQuantityError,
  InvalidRequestError,
  MissingError,
  NotSignedInError,
} from '../domain/errors.js';

function classify(error: FastifyError): [status: number, title: string, message?: string] {
  if (error instanceof InvalidQuantityError) return [400, 'Invalid quantity request'];
  if (error instanceof ConcurrencyError)
    return [400, 'Concurrency Issue', 'The cart has changed since it was read.'];
  if (error instanceof InvalidRequestError || error instanceof ValidationError)
    return [400, 'Invalid request'];
  if (error instanceof NotSignedInError) return [401, 'Not signed in'];
  if (error instanceof ForbiddenError) return [403, 'Forbidden'];
  if (error instanceof MissingError) return [404, 'Not found'];
  // Fastify's own refusals: a body that is missing, not JSON, too large, or not in the route's shape.
  if (error.statusCode && error.statusCode < 500) return [400, 'Invalid request'];
  return [500, 'General Error'];
}

export function errorHandler(development: boolean) {
  return (error: FastifyError, request: FastifyRequest, reply: FastifyReply) => {
    const [status, title, message = error.message] = classify(error);
    if (status === 500) request.log.error(error);
    return reply.code(status).send({
      Error: title,
      Message: status === 500 && !development ? 'The request could not be completed.' : message,
      StackTrace: development ? error.stack : undefined,
    });
  };
}
