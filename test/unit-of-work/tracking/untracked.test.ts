import { expect, it } from 'vitest';
import { eachDatabase } from '../../support/index.js';
import { seededMusic } from './seeded.js';

eachDatabase('an untracked query', target => {
  const { s } = seededMusic(target);

  it("sees its transaction's rows, as copies that no save looks at", async () => {
    await s.db.transaction(async uow => {
      const tracked = await uow.artists.get(1);
      tracked.name = 'Saved';
      await uow.saveChanges();
      tracked.name = 'Unsaved';

      const query = uow.artists.untracked().include('albums', albums => albums.include('artist'));
      const compiled = s.db.compile(q => q.artists.include('albums').untracked().get(1));
      const copies = [
        await query.get(1),
        (await query.cursorPage({ size: 1 })).items[0],
        await compiled({}, { on: uow }),
      ];
      for await (const artist of query.take(1).stream()) copies.push(artist);
      expect(copies.map(copy => [copy.name, copy.albums.length])).toEqual(copies.map(() => ['Saved', 2]));
      expect(new Set([tracked, ...copies]).size).toBe(5);

      for (const copy of copies) copy.albums[0].title = 'Lost';
      expect([uow.entries().length, tracked.albums]).toEqual([1, undefined]);
    });
    expect(await s.rows("select id from albums where title = 'Lost'")).toEqual([]);
  });

  it('shares no plan with the same query that tracks', async () => {
    const uow = s.db.unitOfWork();
    await uow.albums
      .untracked()
      .select(album => ({ artist: album.artist }))
      .toArray();
    expect(uow.entries()).toEqual([]);
    await uow.albums.select(album => ({ artist: album.artist })).toArray();
    expect(uow.entries()).toHaveLength(1);
  });
});
