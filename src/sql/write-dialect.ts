export interface WriteDialect {}
