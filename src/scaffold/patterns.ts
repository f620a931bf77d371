/** `*` stands for any characters and `?` for one. All else is literal, in any case. */
export function patternMatcher(pattern: string): (name: string) => boolean {
  const source = pattern.replace(/[\\^$.*+?()[\]{}|]/g, mark =>
    mark === '*' ? '.*' : mark === '?' ? '.' : `\\${mark}`,
  );
  const expression = new RegExp(`^${source}$`, 'isu');
  return name => expression.test(name);
}
