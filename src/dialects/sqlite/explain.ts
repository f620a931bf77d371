import { UnsupportedError } from '../../errors/index.js';
import type { ExplainDialect } from '../../sql/cluster-dialect.js';

export const sqliteExplain: ExplainDialect = {
  statement(select, analyze) {
    if (analyze) throw new UnsupportedError('SQLite cannot measure a plan. Call explain() without analyze.');
    return `EXPLAIN QUERY PLAN ${select}`;
  },
  text(rows) {
    const depths = new Map<unknown, number>();
    const lines = rows.map(([id, parent, , detail]) => {
      const depth = (depths.get(parent) ?? -1) + 1;
      depths.set(id, depth);
      return '  '.repeat(depth) + String(detail);
    });
    return lines.join('\n');
  },
};
