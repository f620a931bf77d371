import { expect, it } from 'vitest';
import type { UnitOfWork } from '../../src/index.js';
import { eachDatabase } from '../support/index.js';
import {
  CLASSES,
  faults,
  PAIRINGS,
  RELATIONS,
  sharedTeamwork,
  teamwork,
  type Relation,
  type SetName,
} from './random-graph.js';
import { sharedDatabase, type Shared } from './support.js';

const SEEDS = Number(process.env.MORTISE_SAVE_SEEDS ?? 3);
const FIRST_SEED = Number(process.env.MORTISE_SAVE_FIRST_SEED ?? 1);
const ROUNDS = 25;
const SETS = Object.keys(CLASSES) as SetName[];

// oxlint-disable-next-line typescript/no-explicit-any
type Entity = Record<string, any>;

/** What one row should hold. Related rows are given by their names, which are unique and never change. */
interface Row {
  readonly set: SetName;
  readonly name: string;
  score: number;
  /** A team's city and marks, or a project's notes. */
  extras: string[];
  city: string | null;
  references: Record<string, string | null>;
  partners: string[];
}

const signals: { onStatement?: (() => void) | undefined } = {};

/** Applies each random edit both to tracked entities and to a plain description of the rows. */
class Simulation {
  private rows = new Map<string, Row>();
  private entities = new Map<string, Entity>();
  private uow: UnitOfWork<typeof teamwork>;
  /** The relations edited since the last detection. Two edits of one would have no order. */
  private edited = new Set<string>();
  private names = 0;
  private state: number;

  constructor(
    private readonly s: Shared<typeof teamwork>,
    seed: number,
    private readonly tenant?: number,
  ) {
    this.state = seed * 7919;
    this.uow = s.db.unitOfWork();
  }

  async round(): Promise<void> {
    this.edit();
    if (this.chance(3)) await this.failToSave();
    if (this.chance(5)) await this.rollBack();
    if (this.chance(3)) this.edit();
    await this.uow.saveChanges();
    this.edited.clear();
    expect(await this.stored()).toEqual(this.expected());
    this.checkEntities();
    if (this.chance(4)) await this.readAfresh();
  }

  async isIntact(): Promise<void> {
    expect(await this.stored()).toEqual(this.expected());
  }

  private below(limit: number): number {
    this.state = (this.state * 48271) % 2147483647;
    return this.state % limit;
  }

  private chance(oneIn: number): boolean {
    return this.below(oneIn) === 0;
  }

  private pick<T>(items: readonly T[]): T | undefined {
    return items.length > 0 ? items[this.below(items.length)] : undefined;
  }

  private anyRow(set?: SetName): Row | undefined {
    return this.pick([...this.rows.values()].filter(row => !set || row.set === set));
  }

  private entity(row: Row): Entity {
    return this.entities.get(row.name)!;
  }

  private detect(): void {
    this.uow.detectChanges();
    this.edited.clear();
  }

  private claim(...relations: string[]): void {
    if (relations.some(relation => this.edited.has(relation))) this.detect();
    for (const relation of relations) this.edited.add(relation);
  }

  private edit(): void {
    const edits = [
      this.add,
      this.add,
      this.change,
      this.link,
      this.link,
      this.link,
      this.pair,
      this.pair,
      this.remove,
    ];
    for (let count = 1 + this.below(12); count > 0; count--) this.pick(edits)!.call(this);
  }

  private add(): void {
    const set = this.pick(SETS)!;
    const required = RELATIONS.find(relation => relation.from === set && relation.required);
    const principal = required && this.anyRow(required.to);
    if (required && !principal) return;
    const row: Row = {
      set,
      name: `${set}${this.names++}`,
      score: 0,
      extras: [],
      city: null,
      references: {},
      partners: [],
    };
    const entity: Entity = Object.assign(new CLASSES[set](), { name: row.name, score: 0 });
    if (set === 'teams') entity.settings = { marks: [] };
    if (set === 'projects') entity.notes = [];
    for (const { from, to, reference, inverse, single } of RELATIONS) {
      if (from === set) row.references[reference] = null;
      if (to === set && inverse && !single && this.chance(2)) entity[inverse] = [];
    }
    if (set === 'members') for (const { to } of PAIRINGS) entity[to] = [];
    this.rows.set(row.name, row);
    this.entities.set(row.name, entity);
    this.uow.add(entity);
    if (required) this.setPrincipal(row, required, principal);
  }

  private change(): void {
    const row = this.anyRow();
    if (!row) return;
    const entity = this.entity(row);
    const text = String(this.below(100));
    if (this.chance(3)) {
      entity.score = row.score = this.below(3);
    } else if (row.set === 'projects') {
      const [at, removed] = [this.below(3), this.below(2)];
      row.extras.splice(at, removed, text);
      entity.notes.splice(at, removed, { text });
    } else if (row.set === 'teams' && this.chance(2)) {
      row.extras.push(text);
      entity.settings.marks.push(Number(text));
    } else if (row.set === 'teams') {
      row.city = this.chance(3) ? null : text;
      if (row.city && entity.address) entity.address.city = text;
      else entity.address = row.city && { city: text, zip: null };
    }
  }

  private link(): void {
    const relation = this.pick(RELATIONS)!;
    const row = this.anyRow(relation.from);
    if (row) this.setPrincipal(row, relation, this.chance(5) ? undefined : this.anyRow(relation.to));
  }

  private setPrincipal(
    row: Row,
    { reference, inverse, required, single }: Relation,
    principal: Row | undefined,
  ): void {
    const previous = this.rows.get(row.references[reference]!);
    if (previous === principal) return;
    // Two rows that exchange a required, unique foreign key cannot be saved in any order.
    if (single && previous && principal && this.uow.entry(this.entity(row)).state !== 'added') return;
    this.claim(
      `${row.name} ${reference}`,
      ...(single ? [`${principal?.name} one`, `${previous?.name} one`] : []),
    );
    const entity = this.entity(row);
    const [from, to] = [previous, principal].map(end => end && this.entity(end));
    const way = this.pick(['key', 'reference', 'inverse']);
    const isListed = inverse && (single ? from?.[inverse] === entity : from?.[inverse]?.includes(entity));
    const wasKnown = entity[`${reference}Id`] != null;
    if (way === 'key' && !single && (to ? to.id !== undefined : wasKnown && !required)) {
      entity[`${reference}Id`] = to?.id ?? null;
    } else if (way === 'inverse' && inverse && (to ? single || to[inverse] : isListed)) {
      if (isListed && (!to || this.chance(2)))
        from![inverse] = single ? null : from![inverse].filter((e: Entity) => e !== entity);
      if (to && single) to[inverse] = entity;
      else to?.[inverse].push(entity);
    } else {
      entity[reference] = to ?? null;
    }

    const displaced =
      single && principal && [...this.rows.values()].find(r => r.references[reference] === principal.name);
    if (displaced) this.drop(displaced);
    row.references[reference] = principal?.name ?? null;
    if (required && !principal) this.drop(row);
  }

  private pair(): void {
    const { to, inverse } = this.pick(PAIRINGS)!;
    const [member, other] = [this.anyRow('members'), this.anyRow(to)];
    if (!member || !other) return;
    this.claim(`${member.name} ${other.name}`);
    const [left, right] = [this.entity(member), this.entity(other)];
    const wasLinked = member.partners.includes(other.name);
    const sides = [
      [left[to], right],
      [right[inverse], left],
    ].filter(([list]) => list);
    for (const [list, item] of this.chance(3) ? sides : [this.pick(sides)!]) {
      if (!wasLinked) list.push(item);
      else list.splice(list.indexOf(item), 1);
    }
    member.partners = wasLinked
      ? member.partners.filter(name => name !== other.name)
      : [...member.partners, other.name];
  }

  private remove(): void {
    const row = this.anyRow();
    if (!row) return;
    // A foreign key finds a new principal only while that is still tracked.
    if (!this.uow.entry(this.entity(row)).original) this.detect();
    this.uow.remove(this.entity(row));
    this.drop(row);
    if (this.chance(2)) this.detect();
  }

  private drop(gone: Row): void {
    this.rows.delete(gone.name);
    for (const row of this.rows.values()) {
      row.partners = row.partners.filter(name => name !== gone.name);
      for (const { from, reference, required } of RELATIONS) {
        if (from !== row.set || row.references[reference] !== gone.name) continue;
        if (required) this.drop(row);
        else row.references[reference] = null;
      }
    }
  }

  /** Every property of every entity, with related entities by name. */
  private picture(): string {
    const named = (value: unknown) => (value as Entity)?.name ?? value;
    const fields = (entity: Entity) =>
      Object.keys(entity)
        .sort()
        .filter(key => entity[key] !== undefined)
        .map(key => [key, Array.isArray(entity[key]) ? entity[key].map(named) : named(entity[key])]);
    return JSON.stringify(
      [...this.entities.values()].map(fields),
      (_, value) => (typeof value === 'bigint' ? `${value}` : value),
      1,
    );
  }

  private states(): string[] {
    return this.uow.entries().map(entry => `${(entry.entity as Entity).name} ${entry.state}`);
  }

  private async failToSave(): Promise<void> {
    const extra = this.uow.skills.create({ name: 'extra', score: 0 });
    const twin = this.chance(3) && this.uow.skills.create({ name: 'extra', score: this.pick([1, NaN])! });
    const states = this.chance(2) && this.states();
    const [stored, picture] = [await this.stored(), this.picture()];
    const controller = new AbortController();
    let remaining = this.below(6);
    signals.onStatement = () => remaining-- === 0 && controller.abort();
    faults.afterSave = true;
    try {
      await expect(this.uow.saveChanges({ signal: controller.signal })).rejects.toSatisfy(
        (error: Entity) =>
          error.message === 'injected' ||
          ['CANCELED', 'UNIQUE_VIOLATION', 'VALIDATION_FAILED'].includes(error.code),
      );
    } finally {
      faults.afterSave = false;
      signals.onStatement = undefined;
    }
    expect(this.picture()).toBe(picture);
    expect(extra.id).toBeUndefined();
    if (states) expect(this.states()).toEqual(states);
    expect(await this.stored()).toEqual(stored);
    this.uow.remove(twin ? [extra, twin] : extra);
  }

  private async rollBack(): Promise<void> {
    const before = {
      rows: structuredClone(this.rows),
      entities: new Map(this.entities),
      edited: new Set(this.edited),
    };
    const [stored, picture] = [await this.stored(), this.picture()];
    const work = async () => {
      for (let saves = 1 + this.below(2); saves > 0; saves--) {
        this.edit();
        await (this.chance(2) ? this.uow.saveChanges() : this.uow.transaction(() => this.edit()));
        this.edited.clear();
      }
      this.edit();
      throw new Error('injected');
    };
    await expect(this.uow.transaction(work)).rejects.toThrow('injected');
    Object.assign(this, before);
    expect(this.picture()).toBe(picture);
    expect(await this.stored()).toEqual(stored);
  }

  private async readAfresh(): Promise<void> {
    this.uow = this.s.db.unitOfWork();
    this.entities = new Map();
    for (const set of SETS.toSorted(() => this.below(3) - 1)) {
      const entities: Entity[] = await this.uow[set].toArray();
      for (const entity of entities) this.entities.set(entity.name, entity);
      const optional = [...RELATIONS, ...PAIRINGS].flatMap(
        ({ to, inverse }) => (to === set && this.chance(2) && inverse) || [],
      );
      for (const name of [...optional, ...(set === 'members' ? PAIRINGS.map(({ to }) => to) : [])]) {
        await this.uow.load(entities, name as never);
      }
    }
    if (this.chance(2)) await this.uow.assignments.toArray();
    this.checkEntities();
  }

  private checkEntities(): void {
    const rows = [...this.rows.values()];
    const names = (value: Entity | Entity[] | null) =>
      [value ?? []]
        .flat()
        .map(entity => entity.name)
        .sort();
    const check = (row: Row, navigation: string, expected: Row[]) => {
      const value = this.entity(row)[navigation];
      if (value !== undefined) expect(names(value), `${row.name}.${navigation}`).toEqual(names(expected));
    };
    for (const row of rows) {
      for (const { from, to, reference, inverse } of RELATIONS) {
        if (row.set === from) {
          const principal = this.entities.get(row.references[reference]!);
          expect(this.entity(row)[reference] ?? null, `${row.name}.${reference}`).toBe(principal ?? null);
          expect(this.entity(row)[`${reference}Id`]).toBe(principal?.id ?? null);
        }
        if (row.set === to && inverse)
          check(
            row,
            inverse,
            rows.filter(r => r.set === from && r.references[reference] === row.name),
          );
      }
      for (const { to, inverse } of PAIRINGS) {
        if (row.set === 'members')
          check(
            row,
            to,
            rows.filter(r => r.set === to && row.partners.includes(r.name)),
          );
        if (row.set === to)
          check(
            row,
            inverse,
            rows.filter(r => r.partners.includes(row.name)),
          );
      }
    }
    const tracked = this.states().filter(state => !state.startsWith('undefined'));
    expect(tracked.sort()).toEqual(rows.map(row => `${row.name} unchanged`).sort());
    expect(this.uow.hasChanges()).toBe(false);
  }

  private expected(): Record<string, Row> {
    return Object.fromEntries(
      [...this.rows].map(([name, row]) => [name, { ...row, partners: row.partners.toSorted() }]),
    );
  }

  private async stored(): Promise<Record<string, Row>> {
    const all = (table: string, order = '1') =>
      this.s.raw.query<Entity>(`select * from ${table} order by ${order}`);
    const tables = {} as Record<SetName, Entity[]>;
    const own = this.tenant === undefined ? '' : ` where tenant_id = ${this.tenant} and score >= 0`;
    for (const set of SETS) tables[set] = await all(set + own);
    const nameOf = (set: SetName, id: unknown) =>
      id === null ? null : tables[set].find(row => row.id === id)!.name;
    const notes = await all('project_notes', 'ordinal');
    const pairs: string[][] = [];
    for (const { to, table, column } of PAIRINGS) {
      for (const pair of await all(table)) {
        const isOwn = this.tenant === undefined || tables.members.some(({ id }) => id === pair.member_id);
        if (isOwn) pairs.push([pair.member_id, nameOf(to, pair[column])]);
      }
    }
    const marksOf = ({ settings }: Entity) =>
      (typeof settings === 'string' ? JSON.parse(settings) : settings)?.marks ?? [];
    const describe = (set: SetName, row: Entity): Row => ({
      set,
      name: row.name,
      score: row.score,
      city: row.address_city ?? null,
      extras:
        set === 'projects'
          ? notes.filter(n => n.owner_id === row.id).map(n => n.text)
          : marksOf(row).map(String),
      references: Object.fromEntries(
        RELATIONS.filter(({ from }) => from === set).map(({ to, reference }) => [
          reference,
          nameOf(to, row[`${reference}_id`]),
        ]),
      ),
      partners: pairs.flatMap(([id, name]) => (id === row.id ? [name] : [])).sort(),
    });
    return Object.fromEntries(SETS.flatMap(set => tables[set].map(row => [row.name, describe(set, row)])));
  }
}

eachDatabase('random edits, saves and failures', target => {
  const s = sharedDatabase(target, teamwork, { log: () => signals.onStatement?.() });

  it.each(Array.from({ length: SEEDS }, (_, n) => FIRST_SEED + n))(
    'leave exactly the expected rows (seed %i)',
    async seed => {
      const simulation = new Simulation(s, seed);
      for (let round = 0; round < ROUNDS; round++) await simulation.round();
    },
  );
});

eachDatabase('random edits by two tenants under a filter', target => {
  const s = sharedDatabase(target, sharedTeamwork, { log: () => signals.onStatement?.() });

  it.each(Array.from({ length: Math.ceil(SEEDS / 3) }, (_, n) => FIRST_SEED + n))(
    "never touch the other's rows or hidden ones (seed %i)",
    async seed => {
      const simulations: Simulation[] = [];
      for (const tenant of [1, 2]) {
        const db = s.db.forTenant(tenant).withScope({ least: 0 });
        await db.teams.bulkInsert([{ name: 'hidden', score: -1, settings: { marks: [] } }]);
        await db.members.bulkInsert([{ name: 'hidden', score: -1 }]);
        simulations.push(new Simulation({ ...s, db }, seed * 2 + tenant, tenant));
      }
      const hidden = () => s.rows('select * from teams where score < 0 order by id');
      const before = await hidden();
      for (let round = 0; round < ROUNDS; round++) {
        await simulations[round % 2].round();
        await simulations[1 - (round % 2)].isIntact();
      }
      expect(await hidden()).toEqual(before);
    },
  );
});
