import { UnsupportedError } from '../errors/index.js';
import type { SqlSyntax } from './dialect.js';
import type { ParameterReader, Sql, SqlFrom, SqlParameter, SqlPart, SqlSelect } from './tree.js';
import { freeAliases } from './walk.js';

export interface PrintedSql {
  readonly sql: string;
  /** Gives the statement's parameters for one call's values. */
  readonly bind: (values: readonly unknown[]) => unknown[];
}

export function printSql(tree: Sql, syntax: SqlSyntax): PrintedSql {
  const printer = new Printer(syntax);
  const statement = printer.print(tree);
  const sql = [...printer.preludes.values(), statement].join(' ');
  const { readers } = printer;
  if (readers.length > syntax.maxParameters) {
    throw new UnsupportedError(
      `The statement has ${readers.length} parameters, and this database takes ${syntax.maxParameters}. Pass a list to in(), which has no limit.`,
    );
  }
  return { sql, bind: values => readers.map(read => read(values)) };
}

class Printer {
  readonly readers: ParameterReader[] = [];
  readonly preludes = new Map<Sql, string>();
  private readonly positions = new Map<SqlParameter, number>();
  /** The selects that are being printed, outermost first. */
  private readonly open: SqlSelect[] = [];

  constructor(private readonly syntax: SqlSyntax) {}

  print(node: SqlPart): string {
    if (typeof node === 'string') return node;
    switch (node.kind) {
      case 'text':
        if (node.prelude && !this.preludes.has(node.prelude))
          this.preludes.set(node.prelude, this.print(node.prelude));
        return this.list(node.parts, '');
      case 'name':
        return (node.qualifier === undefined ? '' : `${node.qualifier}.`) + this.syntax.quote(node.name);
      case 'table':
        return this.syntax.quoteTable(node.table);
      case 'parameter':
        return this.parameter(node);
      case 'select':
        return this.select(node);
    }
  }

  private list(nodes: readonly SqlPart[], separator: string): string {
    return nodes.map(node => this.print(node)).join(separator);
  }

  private parameter(node: SqlParameter): string {
    let position = this.syntax.numbersParameters ? this.positions.get(node) : undefined;
    if (position === undefined) this.positions.set(node, (position = this.readers.push(node.read)));
    return this.syntax.placeholder(position);
  }

  private clause(keyword: string, nodes: readonly Sql[] | undefined, separator: string): string {
    return nodes?.length ? ` ${keyword} ${this.list(nodes, separator)}` : '';
  }

  /** A select that is outermost can still be a subquery, of an update or a delete. */
  private isSubquery(select: SqlSelect): boolean {
    return this.open.length > 1 || freeAliases(select).size > 0;
  }

  private conditionsOf(select: SqlSelect): readonly Sql[] | undefined {
    const { subqueryConditions } = this.syntax;
    return subqueryConditions && this.isSubquery(select) ? subqueryConditions(select) : select.where;
  }

  private hintOf(select: SqlSelect): string {
    const { subqueryHint } = this.syntax;
    return subqueryHint && this.isSubquery(select) ? subqueryHint(select, this.open.slice(0, -1)) : '';
  }

  private select(select: SqlSelect): string {
    this.open.push(select);
    const top = select.limit && !select.offset ? this.syntax.top?.(select.limit) : undefined;
    const head = `SELECT ${this.hintOf(select)}${select.distinct ? 'DISTINCT ' : ''}${top ? `${this.print(top)} ` : ''}`;
    const columns = select.columns.map(
      ({ expression, alias }) =>
        this.print(expression) + (alias === undefined ? '' : ` AS ${this.syntax.quote(alias)}`),
    );
    let sql = head + (columns.join(', ') || (this.syntax.noColumns ?? '1'));
    if (select.from) sql += ` FROM ${this.from(select.from, select)}`;
    sql += this.clause('WHERE', this.conditionsOf(select), ' AND ');
    sql += this.clause('GROUP BY', select.groupBy, ', ');
    sql += this.clause('HAVING', select.having, ' AND ');
    sql += this.clause('ORDER BY', select.orderBy, ', ');
    if (!top && (select.limit || select.offset)) sql += ` ${this.print(this.syntax.paging(select))}`;
    this.open.pop();
    return select.lock ? sql + this.syntax.lockClause(select.lock) : sql;
  }

  private from(from: SqlFrom, select: SqlSelect): string {
    let sql = this.print(from.source);
    if (select.lock?.aliases.includes(from.alias)) sql += this.syntax.lockHint?.(select.lock) ?? '';
    for (const join of from.joins) {
      const right = this.from(join.from, select);
      const { lateralJoin } = this.syntax;
      const isLateral = lateralJoin && join.type === 'CROSS' && freeAliases(join.from.source).size > 0;
      sql += ` ${isLateral ? lateralJoin : `${join.type} JOIN`} ${join.from.joins.length > 0 ? `(${right})` : right}`;
      if (join.on) sql += ` ON ${this.print(join.on)}`;
    }
    return sql;
  }
}
