let allowed: boolean | undefined;

/** False under a content security policy, on some edge runtimes and with Node's flag that forbids it. */
export function canGenerateCode(): boolean {
  if (allowed === undefined) {
    try {
      allowed = new Function('return true')() as boolean;
    } catch {
      allowed = false;
    }
  }
  return allowed;
}

const MOST_KEPT_BY_ENGINE = 2048;
const keptByEngine = new Set<string>();

/**
 * The engine keeps whatever `new Function` compiles, long after its last use, and so a program of ever-new queries
 * would grow. Node's own compiler keeps nothing. It is second choice, since in a sandbox it works outside of it.
 */
function functionOf(parameters: string[], body: string): Function {
  if (keptByEngine.size < MOST_KEPT_BY_ENGINE) keptByEngine.add(body);
  const vm = keptByEngine.has(body) ? undefined : globalThis.process?.getBuiltinModule?.('node:vm');
  return vm ? vm.compileFunction(body, parameters) : new Function(...parameters, body);
}

/** Builds one function from source text. Names reach the text only as string literals, values as captures. */
export class FunctionSource {
  private readonly captured = new Map<unknown, string>();
  private variables = 0;

  /** The name under which the generated code sees `value`. */
  capture(value: unknown): string {
    let name = this.captured.get(value);
    if (name === undefined) this.captured.set(value, (name = `c${this.captured.size}`));
    return name;
  }

  variable(): string {
    return `v${this.variables++}`;
  }

  /** Runs `body`, which returns the function. */
  compile<Fn extends Function>(body: string): Fn {
    return functionOf([...this.captured.values()], `'use strict';${body}`)(...this.captured.keys()) as Fn;
  }
}

/** The source text that reads or writes the property `name` of `object`. */
export function memberAccess(object: string, name: string): string {
  return `${object}[${JSON.stringify(name)}]`;
}
