/** What a new pallet is called by Cargo, by Rust and in the runtime. */
import { PalletscopeError } from '../../base';

export interface Names {
  /** As in `proof-of-work`. */
  readonly short: string;
  readonly package: string;
  readonly crate: string;
  /** In the runtime. */
  readonly type: string;
}

/** Types that Rust or FRAME's macros put into every runtime. */
const TAKEN =
  /^(Self|Option|Some|None|Result|Ok|Err|Box|Vec|String|Default|Weight|PalletInfo|OriginCaller|Runtime(Call|Event|Error|Origin|Task)?)$/;

function spellings(given: string): Names {
  const words = given
    .trim()
    .replace(/([a-z\d])([A-Z])/g, '$1-$2')
    .toLowerCase()
    .replace(/^pallet[-_](?=[a-z])/, '')
    .split(/[-_]/);
  return {
    short: words.join('-'),
    package: `pallet-${words.join('-')}`,
    crate: `pallet_${words.join('_')}`,
    type: words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join(''),
  };
}

export function palletNameProblem(name: string): string | undefined {
  if (!/^[a-z][a-z\d]*([-_][a-z\d]+)*$/i.test(name.trim()))
    return 'Start with a letter, and use letters, digits and dashes, as in "proof-of-work".';
  const { type } = spellings(name);
  return TAKEN.test(type) ? `${type} means something else in every runtime. Choose another name.` : undefined;
}

export function namesOf(given: string): Names {
  const problem = palletNameProblem(given);
  if (problem) throw new PalletscopeError('bad-input', problem);
  return spellings(given);
}
