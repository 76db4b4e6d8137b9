import { type DataFrame, type Session, t } from "millrace";
import { col, from_json } from "millrace/functions";
import { EVENT_SCHEMA } from "./events.ts";

/** Gives the queries their views, over the records of the events' topic, as a stream or in batch. */
export function defineNexmark(session: Session, records: DataFrame): void {
  const events = records.select(from_json(col("value"), EVENT_SCHEMA).as("e"));
  for (const [type, name] of ["person", "auction", "bid"].entries()) {
    const rows = events.where(`e.event_type = ${type}`).selectExpr(`e.${name}.*`);
    rows.withWatermark("dateTime", "4 seconds").createOrReplaceTempView(name);
  }
  session.sql("SELECT id AS key, string(id) AS value FROM range(10000)").createOrReplaceTempView("side");
  const countOf = (text: string | null, letter: string) => (text === null ? 0 : text.split(letter).length - 1);
  session.udf.register("count_char", countOf, t.int());
}

const VALID_BIDS = "auction a JOIN bid b ON a.id = b.auction AND b.dateTime BETWEEN a.dateTime AND a.expires";
const DAY = "date_format(dateTime, 'yyyy-MM-dd')";
const MINUTE = "date_format(dateTime, 'HH:mm')";
const TIERS = ["price < 10000", "price >= 10000 AND price < 1000000", "price >= 1000000"];
const byTier = (call: string, name: string) =>
  [`${call} AS ${name}`, ...TIERS.map((tier, at) => `${call} FILTER (WHERE ${tier}) AS ${name}_${at + 1}`)].join(", ");
const BIDS = byTier("count(*)", "bids");
const TALLIES = [BIDS, byTier("count(DISTINCT bidder)", "bidders"), byTier("count(DISTINCT auction)", "auctions")].join(
  ", ",
);

/** Where the benchmark leaves a tie open, further columns settle it, so that any engine has one answer. */
export const NEXMARK: Readonly<Record<string, string>> = {
  q0: "SELECT auction, bidder, price, dateTime, extra FROM bid",
  q1: "SELECT auction, bidder, 0.908 * price AS price, dateTime, extra FROM bid",
  q2: "SELECT auction, price FROM bid WHERE auction % 123 = 0",
  q3: `SELECT p.name, p.city, p.state, a.id FROM auction a JOIN person p ON a.seller = p.id
    WHERE a.category = 10 AND p.state IN ('OR', 'ID', 'CA')`,
  q4: `SELECT category, avg(final) AS mean
    FROM (SELECT a.category, max(b.price) AS final FROM ${VALID_BIDS} GROUP BY a.id, a.category) GROUP BY category`,
  q5: `WITH counts AS (
      SELECT auction, window, count(*) AS bids FROM bid GROUP BY auction, window(dateTime, '10 seconds', '2 seconds'))
    SELECT c.auction, c.bids FROM counts c
    JOIN (SELECT window, max(bids) AS most FROM counts GROUP BY window) m ON c.window = m.window AND c.bids >= m.most`,
  q6: `SELECT seller, avg(price) OVER (PARTITION BY seller ORDER BY dateTime, id ROWS 10 PRECEDING) AS mean
    FROM (SELECT a.id, a.seller, b.price, b.dateTime FROM ${VALID_BIDS}
      QUALIFY row_number() OVER (PARTITION BY a.id, a.seller ORDER BY b.price DESC, b.dateTime) = 1)`,
  q7: `SELECT b.auction, b.price, b.bidder, b.dateTime, b.extra FROM bid b
    JOIN (SELECT window, max(price) AS highest FROM bid GROUP BY window(dateTime, '10 seconds')) w
    ON b.price = w.highest AND b.dateTime BETWEEN w.window.start AND w.window.end`,
  q8: `SELECT p.id, p.name, p.window.start
    FROM (SELECT id, name, window FROM person GROUP BY id, name, window(dateTime, '10 seconds')) p
    JOIN (SELECT seller, window FROM auction GROUP BY seller, window(dateTime, '10 seconds')) a
    ON p.id = a.seller AND p.window = a.window`,
  q9: `SELECT a.*, b.bidder, b.price, b.dateTime AS bidTime, b.extra AS bidExtra FROM ${VALID_BIDS}
    QUALIFY row_number() OVER (PARTITION BY a.id ORDER BY b.price DESC, b.dateTime, b.extra) = 1`,
  q10: `SELECT auction, bidder, price, dateTime, extra, ${DAY} AS day, ${MINUTE} AS minute FROM bid`,
  q11: `SELECT bidder, count(*) AS bids, session_window.start, session_window.end FROM bid
    GROUP BY bidder, session_window(dateTime, '10 seconds')`,
  q12: `SELECT bidder, count(*) AS bids, window.start, window.end
    FROM (SELECT bidder, current_timestamp() AS seen FROM bid) GROUP BY bidder, window(seen, '10 seconds')`,
  q13: "SELECT auction, bidder, price, dateTime, value FROM bid JOIN side ON auction % 10000 = key",
  q14: `SELECT auction, bidder, 0.908 * price AS price,
      CASE WHEN hour(dateTime) BETWEEN 8 AND 18 THEN 'dayTime'
        WHEN hour(dateTime) <= 6 OR hour(dateTime) >= 20 THEN 'nightTime' ELSE 'otherTime' END AS timeOfDay,
      dateTime, extra, count_char(extra, 'c') AS letters
    FROM bid WHERE 0.908 * price > 1000000 AND 0.908 * price < 50000000`,
  q15: `SELECT ${DAY} AS day, ${TALLIES} FROM bid GROUP BY day`,
  q16: `SELECT channel, ${DAY} AS day, max(${MINUTE}) AS minute, ${TALLIES} FROM bid GROUP BY channel, day`,
  q17: `SELECT auction, ${DAY} AS day, ${BIDS}, min(price) AS least, max(price) AS most, avg(price) AS mean,
    sum(price) AS total FROM bid GROUP BY auction, day`,
  q18: "SELECT * FROM bid QUALIFY row_number() OVER (PARTITION BY bidder, auction ORDER BY dateTime DESC, extra) = 1",
  q19: `SELECT *, row_number() OVER (PARTITION BY auction ORDER BY price DESC, extra) AS place FROM bid
    QUALIFY place <= 10`,
  q20: `SELECT b.*, a.itemName, a.description, a.initialBid, a.reserve, a.dateTime AS opened, a.expires, a.seller,
    a.category, a.extra AS auctionExtra FROM bid b JOIN auction a ON b.auction = a.id WHERE a.category = 10`,
  q21: `SELECT * FROM (SELECT auction, bidder, price, channel,
      CASE lower(channel) WHEN 'apple' THEN '0' WHEN 'google' THEN '1' WHEN 'facebook' THEN '2' WHEN 'baidu' THEN '3'
        ELSE regexp_extract(url, '(&|^)channel_id=([^&]*)', 2) END AS channelId FROM bid)
    WHERE channelId <> ''`,
  q22: `SELECT auction, bidder, price, channel, split_part(url, '/', 4) AS dir1, split_part(url, '/', 5) AS dir2,
    split_part(url, '/', 6) AS dir3 FROM bid`,
  q23: `SELECT b.auction, b.bidder, b.price, b.dateTime, p.name, p.city, p.state, a.id AS sold, a.itemName, a.category
    FROM bid b JOIN person p ON p.id = b.bidder JOIN auction a ON a.seller = b.bidder`,
};
