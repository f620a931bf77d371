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
    return new Function(...this.captured.values(), `'use strict';${body}`)(...this.captured.keys()) as Fn;
  }
}

/** The source text that reads or writes the property `name` of `object`. */
export function memberAccess(object: string, name: string): string {
  return `${object}[${JSON.stringify(name)}]`;
}
