/** The lines on storage above a weight's function. Tools read them, so they are in the SDK's form. */
import type { Touch } from '../proof-estimate';

function optional(value: number | undefined): string {
  return value === undefined ? 'None' : `Some(${value})`;
}

export function storageComments(touches: readonly Touch[]): string[] {
  return touches.flatMap(({ bounds, prefix, reads, writes, added, mode }) => {
    const name = bounds ? `\`${bounds.pallet}::${bounds.item}\`` : `UNKNOWN KEY \`0x${prefix}\``;
    const counts = `(r:${reads} w:${writes})`;
    const limits = bounds && [
      `\`max_values\`: ${optional(bounds.maxValues)}`,
      `\`max_size\`: ${optional(bounds.maxSize)}`,
      ...(added === undefined ? [] : [`added: ${added}`]),
      `mode: \`${mode}\``,
    ];
    return [`Storage: ${name} ${counts}`, `Proof: ${name} ${limits ? `(${limits.join(', ')})` : counts}`];
  });
}
