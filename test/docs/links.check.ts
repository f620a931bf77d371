import { existsSync, readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import GithubSlugger from 'github-slugger';
import type { Tokens } from 'marked';
import { expect, it } from 'vitest';
import { MANUAL, ROOT, tokensOf } from './support/pages.js';

const PAGES = [
  ...MANUAL,
  ...readdirSync(join(ROOT, 'examples'))
    .map(name => `examples/${name}/README.md`)
    .filter(page => existsSync(join(ROOT, page))),
];

function anchorsOf(page: string): string[] {
  const slugger = new GithubSlugger();
  return tokensOf<Tokens.Heading>(page, 'heading').map(({ text }) => slugger.slug(text));
}

function relativeLinksOf(page: string): { href: string; target: string; anchor: string | undefined }[] {
  return [...tokensOf<Tokens.Link>(page, 'link'), ...tokensOf<Tokens.Image>(page, 'image')]
    .filter(({ href }) => !URL.canParse(href))
    .map(({ href }) => {
      const [path, anchor] = href.split('#');
      return { href, anchor, target: path === '' ? page : posix.join(posix.dirname(page), path) };
    });
}

it('has no link to a file or a heading that is not there', () => {
  const broken = PAGES.flatMap(page =>
    relativeLinksOf(page)
      .filter(
        ({ target, anchor }) =>
          !existsSync(join(ROOT, target)) || (anchor !== undefined && !anchorsOf(target).includes(anchor)),
      )
      .map(({ href }) => `${page}: ${href}`),
  );
  expect(broken).toEqual([]);
});

it('links to every page from the README', () => {
  const linked = ['README.md', ...relativeLinksOf('README.md').map(({ target }) => target)];
  expect(MANUAL.filter(page => !linked.includes(page))).toEqual([]);
});
