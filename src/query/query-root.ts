import { QueryError } from '../errors/index.js';
import { Node } from '../expressions/node.js';
import { sqlNode } from '../expressions/sql-fragment.js';
import type { DefaultKey } from '../model/entity.js';
import type { EntityType } from '../model/metadata.js';
import type { RawSql } from '../model/raw-sql.js';
import type { QueryContext } from './context.js';
import { Query } from './query.js';
import { requireSql } from './raw.js';
import { setNode } from './set-node.js';

/** The query of all the rows of an entity. */
export class QueryRoot<T, Key = DefaultKey<T>> extends Query<T, T, Key> {
  /** @internal */
  constructor(context: QueryContext, entityType: EntityType) {
    super(context, setNode(entityType));
  }

  /**
   * Reads the entities from your own SELECT, which must return every mapped column. More steps can follow.
   *
   * @example db.albums.fromSql(sql`SELECT * FROM albums WHERE year > ${year}`).include('artist')
   */
  fromSql(select: RawSql): Query<T, T, Key> {
    const { strings, values, ...rest } = requireSql(select, 'fromSql');
    if (/^\s*(?:call|exec|execute|insert|update|delete)\b/i.test(strings[0])) {
      throw new QueryError(
        'fromSql() takes a SELECT. Declare a procedure in the model, or run other SQL with query().',
      );
    }
    const unterminated = strings.with(-1, strings.at(-1)!.replace(/;\s*$/, ''));
    const { detail, type } = this.queryNode;
    return new Query(
      this.queryContext,
      new Node('fromSql', detail, [sqlNode({ ...rest, strings: unterminated, values })], type),
    );
  }
}
