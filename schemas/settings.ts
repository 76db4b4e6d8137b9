/** The session's settings that change what a query means. */
export interface SqlSettings {
  readonly timeZone: string;
  readonly ansi: boolean;
  readonly caseSensitive: boolean;
  /** What "latest" meant when a streaming query first started, such as a subject's version. Its checkpoint keeps them. */
  readonly pins?: Map<string, string>;
}

export const DEFAULT_SQL_SETTINGS: SqlSettings = { timeZone: "UTC", ansi: true, caseSensitive: false };

/** The form of a name under which it equals those that mean the same. */
export function foldName(name: string, { caseSensitive }: Pick<SqlSettings, "caseSensitive">): string {
  return caseSensitive ? name : name.toLowerCase();
}
