/** Nexmark's online auction: people, auctions and bids, in the benchmark's proportions and distributions. */

const ROUND = 50;
const AUCTIONS_PER_ROUND = 3;
const FIRST_ID = 1000;
const HOT_EVERY = 100;
const CHANNELS = 10_000;
const FIRST_NAMES = ["Ada", "Bruno", "Chen", "Dalia", "Emil", "Farah", "Goran", "Hana", "Ivo", "Jun", "Kira"];
const LAST_NAMES = ["Abara", "Berg", "Costa", "Duval", "Eze", "Falk", "Gallo", "Haas", "Ito"];
const CITIES = "Boise Bend Cheyenne Eugene Fresno Oakland Phoenix Seattle Spokane Tucson".split(" ");
const STATES = ["AZ", "CA", "ID", "OR", "WA", "WY"];
const HOT_CHANNELS = ["Google", "Facebook", "Baidu", "Apple"];

export const EVENT_SCHEMA = `event_type INT,
  person STRUCT<id: BIGINT, name: STRING, emailAddress: STRING, creditCard: STRING, city: STRING, state: STRING,
    dateTime: TIMESTAMP, extra: STRING>,
  auction STRUCT<id: BIGINT, itemName: STRING, description: STRING, initialBid: BIGINT, reserve: BIGINT,
    dateTime: TIMESTAMP, expires: TIMESTAMP, seller: BIGINT, category: BIGINT, extra: STRING>,
  bid STRUCT<auction: BIGINT, bidder: BIGINT, price: BIGINT, channel: STRING, url: STRING, dateTime: TIMESTAMP,
    extra: STRING>`;

export interface NexmarkOptions {
  readonly startMs: number;
  readonly eventsPerSecond: number;
  readonly seed: number;
}

function reversedBits(value: number): number {
  let reversed = 0;
  for (let bit = 0; bit < 32; bit++) reversed = (reversed << 1) | ((value >>> bit) & 1);
  return reversed;
}

export class NexmarkEvents {
  readonly #options: NexmarkOptions;
  readonly #urls = new Map<string, string>();
  #state: number;
  #number = 0;

  constructor(options: NexmarkOptions) {
    this.#options = options;
    this.#state = options.seed | 1;
  }

  /** The next event, as the JSON of its record. */
  next(): string {
    const number = this.#number++;
    const [round, place] = [Math.floor(number / ROUND), number % ROUND];
    const auction = AUCTIONS_PER_ROUND * round + Math.min(place - 1, AUCTIONS_PER_ROUND - 1);
    if (place === 0) return JSON.stringify({ event_type: 0, person: this.#person(number, round) });
    if (place <= AUCTIONS_PER_ROUND)
      return JSON.stringify({ event_type: 1, auction: this.#auction(number, round, auction) });
    return JSON.stringify({ event_type: 2, bid: this.#bid(number, round, auction) });
  }

  #person(number: number, index: number) {
    const texts = {
      name: `${this.#pick(FIRST_NAMES)} ${this.#pick(LAST_NAMES)}`,
      emailAddress: `${this.#text(7)}@${this.#text(5)}.com`,
      creditCard: Array.from({ length: 4 }, () => String(this.#below(10_000)).padStart(4, "0")).join(" "),
      city: this.#pick(CITIES),
      state: this.#pick(STATES),
    };
    const extra = this.#padding(200, 8 + Object.values(texts).join("").length);
    return { id: FIRST_ID + index, ...texts, dateTime: new Date(this.#msOf(number)), extra };
  }

  #auction(number: number, person: number, index: number) {
    const [itemName, description] = [this.#text(20), this.#text(100)];
    const initialBid = this.#price();
    const ms = this.#msOf(number);
    const horizonMs = this.#msOf(number + Math.floor((100 * ROUND) / AUCTIONS_PER_ROUND)) - ms;
    return {
      id: FIRST_ID + index,
      itemName,
      description,
      initialBid,
      reserve: initialBid + this.#price(),
      dateTime: new Date(ms),
      expires: new Date(ms + 1 + this.#below(Math.max(2 * horizonMs, 1))),
      seller: FIRST_ID + (this.#below(4) > 0 ? hot(person) : this.#recent(person, 999)),
      category: 10 + this.#below(5),
      extra: this.#padding(500, 48 + itemName.length + description.length),
    };
  }

  #bid(number: number, person: number, auction: number) {
    const numbered = this.#below(2) === 0 ? this.#below(CHANNELS) : undefined;
    const channel = numbered === undefined ? this.#pick(HOT_CHANNELS) : `channel-${numbered}`;
    return {
      auction: FIRST_ID + (this.#below(2) === 0 ? hot(auction) : this.#recent(auction, 100)),
      bidder: FIRST_ID + (this.#below(4) > 0 ? hot(person) + 1 : this.#recent(person, 999)),
      price: this.#price(),
      channel,
      url: this.#urlOf(channel, numbered),
      dateTime: new Date(this.#msOf(number)),
      extra: this.#padding(100, 32),
    };
  }

  #urlOf(channel: string, number: number | undefined): string {
    if (!this.#urls.has(channel)) {
      const folders = Array.from({ length: 3 }, () => this.#text(5).replaceAll(" ", "_")).join("/");
      const id = number !== undefined && this.#below(10) > 0 ? `&channel_id=${Math.abs(reversedBits(number))}` : "";
      this.#urls.set(channel, `https://www.nexmark.com/${folders}/item.htm?query=1${id}`);
    }
    return this.#urls.get(channel) as string;
  }

  #msOf(number: number): number {
    return this.#options.startMs + Math.floor((1000 * number) / this.#options.eventsPerSecond);
  }

  /** One of the latest, or one of the ten that are yet to come. */
  #recent(newest: number, back: number): number {
    const oldest = Math.max(0, newest - back);
    return oldest + this.#below(newest + 10 - oldest + 1);
  }

  #price(): number {
    return Math.round(100 * 10 ** (6 * this.#uniform()));
  }

  #text(bound: number): string {
    return this.#letters(3 + this.#below(bound - 3), 13).trim();
  }

  #padding(targetLength: number, usedLength: number): string {
    const length = targetLength - usedLength;
    const spread = Math.round(length / 5);
    return length < 0 ? "" : this.#letters(length - spread + this.#below(2 * spread));
  }

  #letters(length: number, spaceEvery?: number): string {
    const letter = () => (spaceEvery && this.#below(spaceEvery) === 0 ? 32 : 97 + this.#below(26));
    return String.fromCharCode(...Array.from({ length }, letter));
  }

  #pick(choices: readonly string[]): string {
    return choices[this.#below(choices.length)];
  }

  #below(bound: number): number {
    return Math.floor(this.#uniform() * bound);
  }

  /** Marsaglia's xorshift. */
  #uniform(): number {
    this.#state ^= this.#state << 13;
    this.#state ^= this.#state >>> 17;
    this.#state ^= this.#state << 5;
    return (this.#state >>> 0) / 2 ** 32;
  }
}

function hot(newest: number): number {
  return newest - (newest % HOT_EVERY);
}
