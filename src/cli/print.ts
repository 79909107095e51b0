/** Text from a chain or a file must not reach the terminal as control codes. */
export function print(line: string): void {
  console.log(line.replace(/[^\P{Cc}\n]/gu, '\ufffd'));
}
