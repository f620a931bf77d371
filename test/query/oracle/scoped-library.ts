import { defineModel, entity, t } from '../../../src/index.js';
import { makeLibrary, model, type Library } from './library.js';

const tenant = { tenant: 'tenant', shadow: { tenant: t.string(5), deletedAt: t.timestamp().nullable() } };
const OPTIONS = {
  libraries: tenant,
  authors: { ...tenant, softDelete: 'deletedAt' },
  books: {
    ...tenant,
    filters: {
      sized: (book, scope) => book.size.ne(scope.size),
      vouched: book => book.rank.isNotNull().or(book.author.isNotNull()),
    },
  },
  // Both tenants link their books to the same topics.
  topics: { filters: { coded: (topic, scope) => topic.code.ne(scope.code) } },
};

export const scopedModel = defineModel(
  Object.fromEntries(
    Object.entries(model.entities).map(([name, { ctor, mapping }]) => [
      name,
      entity(ctor, mapping, OPTIONS[name]),
    ]),
  ),
  model.options,
);

export const TENANTS = [
  { id: 'a', offset: 0, deleted: [2, 9], scope: { size: 3, code: 'a' } },
  { id: 'b', offset: 100, deleted: [103, 106], scope: { size: -1, code: 'z' } },
];
type Tenant = (typeof TENANTS)[number];

/** The same values for each tenant, under other keys. */
function libraryOf({ offset }: Tenant): Library {
  const library = makeLibrary();
  for (const row of [library, ...library.authors, ...library.books]) {
    for (const key of ['id', 'libraryId', 'mentorId', 'authorId']) if (row[key] != null) row[key] += offset;
  }
  return library;
}

export async function fillTenants(db): Promise<void> {
  for (const [position, tenant] of TENANTS.entries()) {
    const library = libraryOf(tenant);
    const view = db.forTenant(tenant.id);
    await view.transaction(async uow => {
      const stored = position === 0 ? [] : await uow.topics.ignoreFilters().toArray();
      for (const book of position === 0 ? [] : library.books)
        book.topics = book.topics.map(({ code }) => stored.find(topic => topic.code === code));
      uow.libraries.add(library);
    });
    await view.authors.where(author => author.id.in(tenant.deleted)).executeDelete();
  }
}

/** The library without what the tenant must not see, worked out with no help from Mortise. */
export function visibleLibrary(tenant: Tenant): Library {
  const library = libraryOf(tenant);
  const { deleted, scope } = tenant;
  const shown = author => (author && !deleted.includes(author.id) ? author : null);
  const showsBook = book => book.size !== scope.size && (book.rank !== null || shown(book.author) !== null);
  for (const author of library.authors) {
    Object.assign(author, {
      mentor: shown(author.mentor),
      pupils: author.pupils.filter(shown),
      books: author.books.filter(showsBook),
    });
  }
  for (const book of library.books) {
    for (const topic of book.topics) topic.books = topic.books.filter(showsBook);
    Object.assign(book, {
      author: shown(book.author),
      topics: book.topics.filter(topic => topic.code !== scope.code),
    });
  }
  return Object.assign(library, {
    authors: library.authors.filter(shown),
    books: library.books.filter(showsBook),
  });
}
