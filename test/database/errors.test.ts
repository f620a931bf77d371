import { beforeAll, expect, it } from 'vitest';
import { defineModel, entity, MortiseError, sql, t } from '../../src/index.js';
import { eachDatabase, type Opened } from '../support/index.js';
import { bank } from './accounts.js';

class Team {
  id!: number;
  shortName!: string;
  size!: number;
}
class Player {
  id!: number;
  teamId!: number;
  shirt!: number;
  team?: Team;
}

const model = defineModel(
  {
    teams: entity(
      Team,
      { id: t.int().key(), shortName: t.string(20).unique(), size: t.int() },
      { checks: { size_positive: 'size > 0' } },
    ),
    players: entity(
      Player,
      {
        id: t.int().key(),
        teamId: t.int(),
        shirt: t.int(),
        team: t.belongsTo(() => Team, { onDelete: 'restrict' }),
      },
      { indexes: [{ on: ['teamId', 'shirt'], unique: true, name: 'one_shirt' }] },
    ),
  },
  { naming: 'snake_case' },
);

const PRIVATE = 'private-value';
const team = (id: number, name: string | null, size: number) =>
  sql`INSERT INTO teams (id, short_name, size) VALUES (${id}, ${name}, ${size})`;
const player = (id: number, teamId: number, shirt: number) =>
  sql`INSERT INTO players (id, team_id, shirt) VALUES (${id}, ${teamId}, ${shirt})`;

eachDatabase(
  "the database's errors",
  target => {
    let shared: Opened<typeof model>;
    beforeAll(async () => {
      shared = await target.open(model);
      await shared.db.execute(team(1, PRIVATE, 1));
      await shared.db.execute(player(1, 1, 7));
    });

    async function failureOf(statement: ReturnType<typeof team>) {
      const error = await shared.db.execute(statement).catch(thrown => thrown);
      expect(error).toBeInstanceOf(MortiseError);
      expect(error.cause).toBeInstanceOf(Error);
      expect(error.message).not.toMatch(/private|987654|\n/);
      return error;
    }

    it.each([
      ['a key', team(1, 'b', 1), 'UniqueViolationError', 'teams', ['id'], 'teams.id'],
      [
        'a unique column',
        team(2, PRIVATE, 1),
        'UniqueViolationError',
        'teams',
        ['shortName'],
        'teams.shortName',
      ],
      [
        'a unique index',
        player(2, 1, 7),
        'UniqueViolationError',
        'players',
        ['teamId', 'shirt'],
        '(one_shirt)',
      ],
      [
        'a required column',
        team(2, null, 1),
        'NotNullViolationError',
        'teams',
        ['shortName'],
        'teams.shortName',
      ],
      ['a check', team(2, 'private-too', -987654), 'CheckViolationError', 'teams', [], 'size_positive'],
      [
        'a missing principal',
        player(2, 987654, 1),
        'ForeignKeyViolationError',
        'players',
        ['teamId'],
        'players.teamId points at a row of teams',
      ],
      [
        'a principal in use',
        sql`DELETE FROM teams`,
        'ForeignKeyViolationError',
        'players',
        ['teamId'],
        'players.teamId still points',
      ],
    ])('name the entity and properties of %s', async (_, statement, name, set, properties, words) => {
      expect(await failureOf(statement)).toMatchObject({
        name,
        set,
        properties,
        message: expect.stringContaining(words),
      });
    });

    it('name a missing table and its set', async () => {
      const { db } = await target.open(bank, { url: shared.url });
      await expect(db.accounts.toArray()).rejects.toMatchObject({
        name: 'QueryError',
        code: 'TABLE_NOT_FOUND',
        message: expect.stringMatching(/^The table "accounts" of accounts does not exist in .*ensureCreated/),
      });
    });

    it('name a missing column, and pass on what is wrong with the text', async () => {
      expect(await failureOf(sql`SELECT colour FROM teams`)).toMatchObject({
        code: 'COLUMN_NOT_FOUND',
        message: expect.stringContaining('colour'),
      });
      expect(
        await failureOf(target.name === 'mssql' ? sql`SELECT 1 FROM teams t SELEKT` : sql`SELEKT 1`),
      ).toMatchObject({
        code: 'QUERY_INVALID',
        message: expect.stringContaining('SELEKT'),
      });
    });

    it('leave out a value that the database quotes', async () => {
      const statement =
        target.name === 'sqlite'
          ? sql`SELECT json_extract('{}', ${PRIVATE})`
          : sql`UPDATE teams SET size = ${PRIVATE}`;
      expect(await failureOf(statement)).toMatchObject({ name: 'QueryError', code: 'STATEMENT_FAILED' });
    });
  },
  { everyDriver: true },
);
