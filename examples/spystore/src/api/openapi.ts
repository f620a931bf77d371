import type { FastifyDynamicSwaggerOptions } from '@fastify/swagger';
import { z } from 'zod';
import { CSRF_HEADER, SESSION_COOKIE } from './access.js';

/** What travels is each codec's input side, in replies too: a stamp is text, not the number that it stands for. */
function described(part: unknown): unknown {
  if (part instanceof z.ZodUndefined) return { type: 'null', description: 'Done.' };
  return part instanceof z.ZodType ? z.toJSONSchema(part, { io: 'input' }) : part;
}

const mapValues = (parts: object, change: (value: unknown) => unknown) =>
  Object.fromEntries(Object.entries(parts).map(([name, value]) => [name, change(value)]));

export const openApi: FastifyDynamicSwaggerOptions = {
  openapi: {
    openapi: '3.1.0',
    info: { title: 'SpyStore', version: '1.0.0' },
    components: {
      securitySchemes: {
        session: { type: 'apiKey', in: 'cookie', name: SESSION_COOKIE },
        csrfToken: { type: 'apiKey', in: 'header', name: CSRF_HEADER },
      },
    },
  },
  transform: ({ url, schema = {} }) => ({
    url,
    schema: { ...mapValues(schema, described), response: mapValues(schema.response ?? {}, described) },
  }),
};
