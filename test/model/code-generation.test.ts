import { expect, it } from 'vitest';
import { FunctionSource, memberAccess } from '../../src/model/code-generation.js';

it('compiles alike before and after the engine has been given its share', () => {
  const wrong = Array.from({ length: 2500 }, (_, n) => n).filter(n => {
    const source = new FunctionSource();
    const name = `"field\\${n}`;
    const read = source.compile(`return row => [${memberAccess('row', name)}, ${source.capture(n)}, this];`);
    const [value, captured, receiver] = read({ [name]: 'value' });
    return value !== 'value' || captured !== n || receiver !== undefined;
  });
  expect(wrong).toEqual([]);
});
