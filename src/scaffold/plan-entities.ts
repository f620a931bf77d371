import { isReservedSetName } from '../model/build/name-clashes.js';
import type { TableDescription, ViewDescription } from '../schema/description.js';
import {
  camelName,
  capitalized,
  classScope,
  fileName,
  fileScope,
  memberScope,
  NameScope,
  pluralName,
  singularName,
} from './identifiers.js';
import type { EntityPlan, PropertyPlan } from './plan.js';

/** The last word of `salesByYear` or `ordersShipped` is not what its rows are, so it is not inflected. */
const PHRASE = /[a-z\d](?:Above|Below|By|For|From|In|Of|Per|With|Without)[A-Z\d]|s[A-Z][a-z]+ed$/;

/** Names the sets, classes, files and properties. Tables come before views, so they get the plainer names. */
export function planEntities(
  tables: readonly TableDescription[],
  views: readonly ViewDescription[],
): EntityPlan[] {
  const [sets, classes, files] = [new NameScope(isReservedSetName), classScope(), fileScope()];

  const plan = (table: TableDescription, isView: boolean): EntityPlan => {
    const noun = camelName(table.name, isView ? 'view' : 'table');
    const qualified =
      table.schema === undefined ? [] : [camelName(table.schema, 'schema') + capitalized(noun)];
    const nouns = [noun, ...qualified, `${singularName(noun)}${isView ? 'View' : 'Entity'}`];
    const isPhrase = isView && PHRASE.test(noun);
    const className = classes.claim(...nouns.map(name => capitalized(isPhrase ? name : singularName(name))));
    const members = memberScope();
    return {
      table,
      isView,
      set: sets.claim(...(isPhrase ? nouns : nouns.map(pluralName))),
      className,
      file: files.claim(fileName(className), `${fileName(className)}-entity`),
      properties: planProperties(table, members),
      navigations: [],
      members,
      declaredIndexes: new Set(),
      referencedKeys: [],
    };
  };

  const unconstrained = { uniqueKeys: [], foreignKeys: [], indexes: [], checks: [] };
  return [
    ...tables
      .toSorted((a, b) => Number(a.schema !== undefined) - Number(b.schema !== undefined))
      .map(table => plan(table, false)),
    ...views.map(view => plan({ ...view, ...unconstrained }, true)),
  ];
}

function planProperties(table: TableDescription, members: NameScope): Map<string, PropertyPlan> {
  return new Map(
    table.columns.map(column => {
      const name = camelName(column.name, 'column');
      return [column.name, { name: members.claim(members.isReserved(name) ? `${name}Value` : name), column }];
    }),
  );
}
