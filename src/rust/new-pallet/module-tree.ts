/** Whether a crate's file is compiled, from the `mod` items that lead to it. */
import type { Crate } from '../crate';
import type { SourceIndex } from '../workspace';
import { RustDraft } from './rust-draft';

export type Inclusion = 'always' | 'conditional' | 'never';

/** How the text of a module's parent declares it. */
function declarationOf(name: string, parent: RustDraft): Inclusion {
  const declared = /^\w+$/.test(name) && new RegExp(`\\bmod\\s+(r#)?${name}\\s*[;{]`).exec(parent.code);
  if (!declared) return 'never';
  const before = parent.code.slice(0, declared.index);
  const attributes = before.slice(Math.max(...[';', '{', '}'].map((end) => before.lastIndexOf(end))) + 1);
  return /#\s*\[\s*cfg\s*\(/.test(attributes) ? 'conditional' : 'always';
}

export async function inclusionOf(index: SourceIndex, crate: Crate, file: string): Promise<Inclusion> {
  const { module } = await crate.facts(file);
  let inclusion: Inclusion = /^\s*#!\[\s*cfg\s*\(/m.test(index.text(file)) ? 'conditional' : 'always';
  for (const [depth, name] of module.entries()) {
    const parent = (await crate.filesAround(module.slice(0, depth))).at(-1);
    // A library whose root is no lib.rs does not tell.
    const own = parent ? declarationOf(name, new RustDraft(parent, index.text(parent))) : 'always';
    if (own === 'never') return own;
    if (own === 'conditional') inclusion = own;
  }
  return inclusion;
}
