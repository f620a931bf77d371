export interface SchemaDialect {}
