/** Lets in one holder at a time, in the order of arrival. */
export class Mutex {
  private held = false;
  private readonly waiting = new Set<() => void>();

  get isHeld(): boolean {
    return this.held;
  }

  /** Gives no promise when there is no wait. */
  enter(): Promise<void> | undefined {
    if (this.held) return new Promise(resolve => this.waiting.add(resolve));
    this.held = true;
    return undefined;
  }

  leave(): void {
    if (this.waiting.size === 0) {
      this.held = false;
      return;
    }
    const [next] = this.waiting;
    this.waiting.delete(next);
    next();
  }
}
