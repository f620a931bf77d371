export * from './concurrency-error.js';
export * from './constraint-errors.js';
export * from './database-errors.js';
export * from './mortise-error.js';
export * from './usage-errors.js';
export * from './options.js';
