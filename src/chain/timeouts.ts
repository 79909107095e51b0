/** How long each kind of waiting may last, in milliseconds. docs/nodes.md lists them. */
export const TIMEOUTS = {
  /** For a node's answer to one request. */
  request: 60_000,
  /** For a node's next block, while a transaction is ready for it. */
  block: 120_000,
  /** For the user to make a block in the sandbox. */
  blockByHand: 600_000,
  /** For the transaction that another needs before it, where blocks come only with transactions. */
  earlierOnNode: 10_000,
  earlierInSandbox: 1000,
  /** For a fork's node to come back, and for its answer before the request is sent once more. */
  forkReconnect: 5000,
  forkRepeat: 5000,
};

export type Timeouts = typeof TIMEOUTS;
