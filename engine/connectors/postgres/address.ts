import { MillraceError } from "../../../platform/error.ts";
import { option } from "../../../platform/options.ts";

/** PostgreSQL cuts a longer name short without an error, so two could become one. */
const MOST_NAME_BYTES = 63;
const NAME_PART = '("(?:[^"]|"")+"|[^".]+)';
const TABLE_NAME = new RegExp(`^(?:${NAME_PART}\\.)?${NAME_PART}$`);

export const ADDRESS_OPTIONS = { url: option.text(), table: option.text() };

/** Where a table is. */
export interface Address {
  /** It may hold a password, and goes to the driver alone. */
  readonly url: string;
  /** The host, the port and the database, for messages. */
  readonly server: string;
  /** As the user wrote it, for messages. */
  readonly table: string;
  /** Quoted, and with its schema if the user gave one. */
  readonly sqlName: string;
}

/** The only way for a name into a statement. */
export function quoted(name: string): string {
  if (name === "" || name.includes("\0") || Buffer.byteLength(name) > MOST_NAME_BYTES) {
    throw new MillraceError(
      "POSTGRES_INVALID_NAME",
      `${JSON.stringify(name)} cannot be a name in PostgreSQL, which takes 1 to ${MOST_NAME_BYTES} bytes with no NUL. Choose another.`,
    );
  }
  return `"${name.replaceAll('"', '""')}"`;
}

function serverOf(url: string): string {
  // A URL for a Unix socket may have a user and no host, which only the driver can parse.
  const withHost = url.replace(/^([a-z]+:\/\/[^/?#]*@)\//, "$1localhost/");
  const parsed = URL.canParse(withHost) ? new URL(withHost) : undefined;
  // An unescaped password has been cut in two if the @ comes later, and its parts would be shown as the address.
  const isCut = parsed && (parsed.pathname + parsed.hash + parsed.search.split("=")[0]).includes("@");
  // Settings that lack their question mark would be shown as the database's name.
  if (parsed === undefined || isCut || parsed.pathname.includes("=") || !/^postgres(ql)?:\/\//.test(url)) {
    throw new MillraceError(
      "INVALID_OPTION",
      "The option `url` of postgres must look like postgres://user:password@host:5432/database. In the password, write " +
        "/ ? # and % as %2F %3F %23 and %25.",
    );
  }
  return `${parsed.searchParams.get("host") ?? (parsed.host || "localhost")}${parsed.pathname}`;
}

export function addressOf({ url, table }: { readonly url: string; readonly table: string }): Address {
  const parts = TABLE_NAME.exec(table)?.slice(1);
  if (parts === undefined) {
    throw new MillraceError(
      "INVALID_OPTION",
      `The option \`table\` of postgres cannot be ${JSON.stringify(table)}: write name or schema.name, with double ` +
        "quotes around a part that has a dot.",
    );
  }
  const names = parts.flatMap((part) =>
    part?.startsWith('"') ? part.slice(1, -1).replaceAll('""', '"') : (part ?? []),
  );
  return { url, server: serverOf(url), table, sqlName: names.map(quoted).join(".") };
}
