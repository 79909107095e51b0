/** What each of the protocol's own errors means, and what to do about it. */
import type { INVALID, POOL_ERRORS, UNKNOWN } from '../protocol';

type Explained = Record<string, string>;

/** The variants of `sp_runtime::DispatchError` and of the enums inside it, each in the order of its indices. */
export const DISPATCH: Record<string, string | Explained> = {
  Other:
    'The call failed with a plain string, whose text is lost in encoding. Return a pallet error instead, or look in the runtime log at level debug.',
  CannotLookup: 'An address could not be resolved to an account. Give the account itself.',
  BadOrigin:
    'The call does not accept this origin. It may need Root (choose that origin in the sandbox, or send it through sudo), a certain account, or no signature at all.',
  Module: "A pallet's own error.",
  ConsumerRemaining:
    'The account cannot be removed while something depends on it. Release its holds, locks and assets first.',
  NoProviders: 'The account does not exist. Send it at least the existential deposit first.',
  TooManyConsumers: 'Too many things depend on this account. Release some of its holds or assets.',
  Token: {
    FundsUnavailable: 'The account has too little free balance. Send less, or fund it.',
    OnlyProvider:
      'This would remove an account that something depends on. Leave the existential deposit in it.',
    BelowMinimum:
      'An account would hold less than the minimum balance. Send at least the existential deposit.',
    CannotCreate: "The receiving account cannot be created. Give it some of the chain's own token first.",
    UnknownAsset: 'There is no such asset. Check its id, or create it.',
    Frozen: 'The funds are frozen or locked. Thaw them, or send less.',
    Unsupported: 'This asset does not support the operation.',
    CannotCreateHold: 'The account cannot take another hold. Release one, or fund the account.',
    NotExpendable:
      'This would empty an account that has to stay alive. Send less, or use a call that lets it die.',
    Blocked: "The account is blocked from receiving this asset. The asset's admin can thaw it.",
  },
  Arithmetic: {
    Underflow: "A result fell below its type's smallest value. Check what is subtracted from what.",
    Overflow: "A result rose above its type's largest value. Use smaller amounts, or a wider type.",
    DivisionByZero: 'Something was divided by zero. Check for an empty total or an unset value.',
  },
  Transactional: {
    LimitReached: 'Storage transactions are nested too deeply. Flatten the calls inside calls.',
    NoLayer: 'This code needs a storage transaction around it. Wrap it in `with_storage_layer`.',
  },
  Exhausted: 'A resource ran out, as when a value is too large to process. Try with less data.',
  Corruption: 'The state is not what the pallet expects. Look for a missed migration.',
  Unavailable:
    'Something that the call needs, such as a preimage, is not there yet. Provide it, and try again.',
  RootNotAllowed: 'The call does not accept root. Send it from an account, without sudo.',
  Trie: Object.fromEntries(
    [
      ...['InvalidStateRoot', 'IncompleteDatabase', 'ValueAtIncompleteKey', 'DecoderError', 'InvalidHash'],
      ...[
        'DuplicateKey',
        'ExtraneousNode',
        'ExtraneousValue',
        'ExtraneousHashReference',
        'InvalidChildReference',
      ],
      ...['ValueMismatch', 'IncompleteProof', 'RootMismatch', 'DecodeError'],
    ].map((name) => [
      name,
      'A trie proof does not hold. Make the proof again, against the root that the call checks.',
    ]),
  ),
};

const CUSTOM =
  "The runtime refused it with a code of its own. Search the runtime's source for that `Custom` number.";

export const VALIDITY: {
  Invalid: Record<keyof typeof INVALID, string>;
  Unknown: Record<keyof typeof UNKNOWN, string>;
} = {
  Invalid: {
    Call: 'The runtime does not take this call in this way. If it was sent unsigned, sign it.',
    Payment: 'The signer cannot pay the fee. Fund that account, or sign with another.',
    Future: "Its nonce is ahead of the account's. Send the transactions before it, or send it again.",
    Stale: 'Its nonce has been used. Send it again, with the next nonce.',
    BadProof:
      'The signature does not match. It was made with another key, for another chain or runtime version, or with other transaction extensions. Sign it again.',
    AncientBirthBlock: 'It is anchored to a block that the chain no longer remembers. Sign it again.',
    ExhaustsResources: 'It is too heavy or too long for a block. Split it, or lower its declared weight.',
    Custom: CUSTOM,
    BadMandatory: "An inherent failed, so the block is invalid. Check the inherent's data and its call.",
    MandatoryValidation: "This call is an inherent, which only a block's author can include. Do not send it.",
    BadSigner: 'This account may not sign, as the all-zero account may not. Sign with another.',
    IndeterminateImplicit:
      'A transaction extension could not work out what is signed. Check the values that it was given.',
    UnknownOrigin:
      'No transaction extension gave it an origin. Sign it, or give the call `#[pallet::authorize]`.',
  },
  Unknown: {
    CannotLookup:
      "The runtime could not look up the signer's address, or the metadata hash. Use a plain account, and leave the metadata hash off.",
    NoUnsignedValidator:
      'The pallet does not take this call unsigned. Sign it, or give the call `#[pallet::authorize]` and the runtime the `AuthorizeCall` extension.',
    Custom: CUSTOM,
  },
};

export const POOL: Record<keyof typeof POOL_ERRORS, string> = {
  badFormat: 'The node could not read the bytes as an extrinsic. Build it again from the current metadata.',
  verification:
    'The runtime trapped while it checked the transaction. Either the bytes do not fit this runtime (check the transaction extensions), or its validation panics.',
  invalid: 'The runtime found the transaction invalid. The text after the code says why.',
  unknown: 'The runtime could not tell whether the transaction is valid. If it was sent unsigned, sign it.',
  banned:
    'The node threw out these same bytes a moment ago, and bans them for a while. Change the call, or restart the node.',
  imported: 'The same transaction is in the pool or in a recent block already. Change the call.',
  priority:
    'The pool holds another transaction with this nonce. Wait for a block, or replace it with a higher tip.',
  cycle:
    "Transactions in the pool wait for each other. Check the `requires` and `provides` tags of the pallet's validation.",
  dropped: 'The pool is full. Wait for some blocks, or add a tip.',
  unactionable:
    'Its validation forbids passing it on, and this node makes no blocks. Send it to a node that does.',
  noTags:
    "Its validation provides no tag, so the pool cannot tell it from others. Add `.and_provides(…)` to the pallet's `ValidTransaction`.",
  blockId: 'The node does not know the block that it was to be checked at. Send it again.',
  noFuture:
    'It needs another transaction before it, and this pool takes none that wait. Send the earlier one first.',
};

/** How a pool can let go of a transaction that it had taken. */
export const POOL_ENDINGS = {
  Dropped: 'The pool dropped the transaction to make room. Send it again.',
  Usurped: 'Another transaction with the same nonce took its place. Send it again if you still want it.',
  Invalid:
    "The pool took the transaction and then found it invalid, without saying why. The node's log may tell.",
};
