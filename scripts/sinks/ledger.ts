import type { Random } from "../fuzz/random.ts";

const PAIRS = 20_000;

export interface Account {
  readonly id: number;
  readonly cents: number;
  readonly version: number;
}

/**
 * Accounts that open, change and close in pairs, whose balances cancel. A record changes both of a pair, so every whole
 * batch leaves a total of 0, and a part of one almost surely does not.
 */
export class Ledger {
  readonly counts = { inserts: 0, updates: 0, deletes: 0 };
  readonly #accounts = new Map<number, Account>();
  readonly #random: Random;
  #version = 0;

  constructor(random: Random) {
    this.#random = random;
  }

  /** The table that all the records so far make, each row as JSON. */
  get rows(): string[] {
    return Array.from(this.#accounts.values(), (account) => JSON.stringify(account));
  }

  nextRecord(): { key: string; value: string } {
    const pair = this.#random.below(PAIRS);
    const isOpen = this.#accounts.has(pair);
    const closes = isOpen && this.#random.oneIn(3);
    const [cents, version] = [1 + this.#random.below(1_000_000), this.#version++];
    const accounts = [
      { id: pair, cents, version },
      { id: PAIRS + pair, cents: -cents, version },
    ];
    for (const account of accounts) {
      if (closes) this.#accounts.delete(account.id);
      else this.#accounts.set(account.id, account);
    }
    this.counts[closes ? "deletes" : isOpen ? "updates" : "inserts"] += accounts.length;
    return { key: String(pair), value: JSON.stringify(closes ? accounts.map(({ id }) => ({ id })) : accounts) };
  }
}
