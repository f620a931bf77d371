export interface QuerySyntax {}
