/** JSON for a person to edit, with names for the addresses that have one. */
export function jsonWithNames(content: unknown, nameOf: (address: string) => string | undefined): string {
  const readable = (_: string, value: unknown): unknown => {
    if (typeof value === 'bigint') return String(value);
    // Hex may be bytes that only look like an account's.
    return typeof value === 'string' && !value.startsWith('0x') ? (nameOf(value) ?? value) : value;
  };
  return `${JSON.stringify(content, readable, 2)}\n`;
}
