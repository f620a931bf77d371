import { beforeAll, describe, expect, it } from 'vitest';
import type { Database } from '../../../src/index.js';
import { eachDatabase } from '../../support/index.js';
import { hasSample } from '../../support/samples.js';
import { combinations } from './combinations.js';
import { copyChinook } from './copy.js';
import { filters } from './filters.js';
import { chinookModel } from './model.js';
import { readPlainData, type PlainData } from './plain-data.js';
import { results } from './results.js';

eachDatabase('queries of Chinook', target => {
  describe.skipIf(!(target.name === 'mssql' ? hasSample('chinook', 'sqlite') : target.hasSample('chinook')))(
    'equal plain JavaScript',
    () => {
      let db: Database<ReturnType<typeof chinookModel>>;
      let data: PlainData;

      beforeAll(async () => {
        const { url, raw } = await (target.name === 'mssql'
          ? copyChinook(target)
          : target.loadSample('chinook'));
        const isSnakeCase = target.name === 'postgres';
        ({ db } = await target.open(chinookModel(isSnakeCase ? 'snake_case' : 'PascalCase'), { url }));
        data = await readPlainData(raw, isSnakeCase);
      });

      it.each([...filters, ...results, ...combinations])('%s', async (_name, query, answer) => {
        const expected = answer(data);
        expect(expected).not.toEqual([]);
        expect(await query(db)).toEqual(expected);
      });
    },
  );
});
